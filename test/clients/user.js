// A user at a browser, for the outside clients: it keeps cookies, fills forms in, and stops at a redirect to elsewhere.

export function newUser({ server, email, password }) {
  const cookies = new Map();
  async function request(url, body) {
    const cookie = [...cookies.values()].join('; ');
    const reply = await fetch(url, { method: body ? 'POST' : 'GET', body, headers: { cookie }, redirect: 'manual' });
    for (const line of reply.headers.getSetCookie()) cookies.set(line.split('=')[0], line.split(';')[0]);
    if (!reply.headers.has('location')) return reply.text();
    const next = new URL(reply.headers.get('location'), server);
    return next.origin === server ? request(next) : next;
  }
  const unescape = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)).replaceAll('&amp;', '&');

  // Says yes to every page, and returns the redirect or the page that it ends at.
  return async function agree(url) {
    let page = await request(url);
    for (let steps = 0; typeof page === 'string' && page.includes('method="post"') && steps < 4; steps++) {
      const form = new URLSearchParams({ username: email, password, answer: 'allow' });
      for (const [, name, value] of page.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)) form.set(name, unescape(value));
      page = await request(new URL(page.match(/method="post" action="([^"]+)"/)[1], server), form);
    }
    return page;
  };
}
