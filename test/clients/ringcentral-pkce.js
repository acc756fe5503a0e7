// Drives RingCentral's own SDK through the code flow with PKCE.
import assert from 'node:assert/strict';
import { SDK } from '@ringcentral/sdk';
import { newUser } from './user.js';

const input = JSON.parse(process.env.INPUT);
const { server, clientId, clientSecret, redirectUri, uid } = input;
const client = new SDK({ server, clientId, clientSecret, redirectUri }).platform();

const back = await newUser(input)(client.loginUrl({ usePKCE: true, state: 'kept' }));
const answer = client.parseLoginRedirect(back.search);
assert.equal(answer.state, 'kept');
await client.login(answer);
await client.refresh();
assert.equal((await client.auth().data()).owner_id, uid);
await client.logout();
