// Drives openid-client through discovery, the code flow, refresh, userinfo, logout, the device grant and DPoP.
import assert from 'node:assert/strict';
import * as client from 'openid-client';
import { newUser } from './user.js';

const input = JSON.parse(process.env.INPUT);
const { server, clientId, clientSecret, uid, email, redirectUri } = input;
const agree = newUser(input);
const authentication = clientSecret ? client.ClientSecretBasic(clientSecret) : client.None();
const config = await client.discovery(new URL(server), clientId, {}, authentication, {
  execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
});

async function signIn(options) {
  const [pkceCodeVerifier, expectedNonce, expectedState] = [client.randomPKCECodeVerifier(), client.randomNonce(), client.randomState()];
  const back = await agree(client.buildAuthorizationUrl(config, {
    redirect_uri: redirectUri, scope: 'openid email offline_access', nonce: expectedNonce, state: expectedState, max_age: '300',
    code_challenge: await client.calculatePKCECodeChallenge(pkceCodeVerifier), code_challenge_method: 'S256',
  }));
  return client.authorizationCodeGrant(config, back, { pkceCodeVerifier, expectedNonce, expectedState, maxAge: 300 }, {}, options);
}

const tokens = await signIn();
assert.equal(tokens.claims().sub, uid);
const refreshed = await client.refreshTokenGrant(config, tokens.refresh_token);
assert.equal(refreshed.claims().auth_time, tokens.claims().auth_time);
assert.equal((await client.fetchUserInfo(config, refreshed.access_token, uid)).email, email);

for (const algorithm of ['ES256', 'Ed25519', 'PS256', 'RS256']) {
  const DPoP = client.getDPoPHandle(config, await client.randomDPoPKeyPair(algorithm));
  const bound = await client.refreshTokenGrant(config, (await signIn({ DPoP })).refresh_token, {}, { DPoP });
  assert.equal(bound.token_type, 'dpop');
  assert.equal((await client.fetchUserInfo(config, bound.access_token, uid, { DPoP })).sub, uid);
  await assert.rejects(client.fetchUserInfo(config, bound.access_token, uid), { status: 401 });
}

const request = await client.initiateDeviceAuthorization(config, { scope: 'openid' });
assert.match(await agree(request.verification_uri_complete), /Your device is signed in/);
const device = await client.pollDeviceAuthorizationGrant(config, request);
assert.equal(device.claims().sub, uid);

const after = await agree(client.buildEndSessionUrl(config, { id_token_hint: tokens.id_token, post_logout_redirect_uri: redirectUri }));
assert.equal(after.href, redirectUri);
await assert.rejects(client.refreshTokenGrant(config, refreshed.refresh_token), { error: 'invalid_grant' });
await client.tokenRevocation(config, (await client.refreshTokenGrant(config, device.refresh_token)).refresh_token);
await assert.rejects(client.fetchUserInfo(config, device.access_token, uid), { status: 401 });
