// Drives RingCentral's own SDK, changed in nothing but the server address.
import assert from 'node:assert/strict';
import { SDK } from '@ringcentral/sdk';

const { server, clientId, clientSecret, uid, phone, extension, password, jwt } = JSON.parse(process.env.INPUT);
const platform = () => new SDK({ server, clientId, clientSecret }).platform();
console.warn = () => {}; // The SDK warns that it has deprecated the password grant.

for (const login of [{ username: phone, extension, password }, { jwt }]) {
  const client = platform();
  await client.login({ ...login, access_token_ttl: 900, refresh_token_ttl: 7200, endpoint_id: 'desk-1' });
  const first = await client.auth().data();
  assert.equal(first.owner_id, uid);
  assert.equal(first.endpoint_id, 'desk-1');
  assert.equal(await client.loggedIn(), true);

  await client.refresh();
  await client.refresh();
  const refreshed = await client.auth().data();
  assert.notEqual(refreshed.refresh_token, first.refresh_token);
  assert.deepEqual([refreshed.expires_in, refreshed.refresh_token_expires_in], [900, 7200]);

  await client.logout();
  await client.auth().setData(refreshed);
  await assert.rejects(client.refresh(), (error) => error.response.status === 400);
}

await assert.rejects(platform().login({ username: phone, extension, password: 'wrong' }), /Wrong login or password/);
