package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/status"
)

// steersTerminal reports whether a character can move the cursor, break a line or reorder the text around it.
func steersTerminal(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// escape makes users' text safe to show on one line. Bytes that are not UTF-8 become U+FFFD.
func escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		if steersTerminal(r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// escapeJSON escapes the characters that JSON allows in a string and a terminal obeys. The value stays the same.
func escapeJSON(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r != '\n' && steersTerminal(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// describe words an error, with a refusal's message and reason in place of gRPC's "rpc error: code = ...".
func describe(err error) string {
	type statusError interface {
		error
		GRPCStatus() *status.Status
	}
	refused, ok := errors.AsType[statusError](err)
	if !ok {
		return err.Error()
	}
	message := refused.GRPCStatus().Message()
	for _, detail := range refused.GRPCStatus().Details() {
		switch detail := detail.(type) {
		case *errdetails.ErrorInfo:
			message += " (" + detail.GetReason() + ")"
		case *errdetails.RetryInfo:
			message += "; try again in " + detail.GetRetryDelay().AsDuration().String()
		}
	}
	return strings.Replace(err.Error(), refused.Error(), escape(message), 1)
}
