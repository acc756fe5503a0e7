// oidc-provider, set up for the same work: client credentials, a JWT signed with RS256 and a 2048-bit key.
import { generateKeyPairSync } from 'node:crypto';
import Provider from 'oidc-provider';

const [port, secret] = [Number(process.env.PORT), process.env.SECRET];
const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: [{ ...key, alg: 'RS256' }] },
  clients: [{ client_id: 'game', client_secret: secret, grant_types: ['client_credentials'], redirect_uris: [], response_types: [] }],
  ttl: { ClientCredentials: 3600 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      enabled: true,
      defaultResource: () => 'urn:game',
      getResourceServerInfo: () => ({ scope: '', accessTokenFormat: 'jwt', jwt: { sign: { alg: 'RS256' } } }),
    },
  },
}).listen(port, '127.0.0.1');
