# What the generated OpenAPI document says beyond the protos.
openapiOptions:
  file:
    - file: sallyport/v1/application.proto
      option:
        info:
          title: Sallyport
          version: v1
          description: >-
            A refusal on /api/sso is {"status":"LOGINERROR","error","reason"} with HTTP 200 (413, 429 or 503 for a
            limit or a fault). Elsewhere it is {"status":"ERROR","error","reason"} with a fitting HTTP status.
        consumes:
          - application/json
          - application/x-www-form-urlencoded
          - multipart/form-data
        securityDefinitions:
          security:
            bearer:
              type: TYPE_API_KEY
              in: IN_HEADER
              name: Authorization
              description: '"Bearer " and a token'
            factor:
              type: TYPE_API_KEY
              in: IN_HEADER
              name: Factor
              description: The factor that came with a bound token
