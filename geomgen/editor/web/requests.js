// Requests to the server. Each carries the token from the page's address.

const TOKEN = new URLSearchParams(location.search).get("token");

/** The server's refusal: its `text`, the `key` at fault, and its `offers`. */
class Refusal extends Error {
  constructor({ text, key = null, offers = [] }) {
    super(text);
    Object.assign(this, { text, key, offers });
  }
}

const address = (name, query = {}) => `/${name}?${new URLSearchParams({ ...query, token: TOKEN })}`;

async function answered(request) {
  const answer = await request;
  if (answer.status === 422) throw new Refusal(await answer.json());
  if (!answer.ok) throw new Refusal({ text: await answer.text() });
  return answer;
}

const get = (name, query) => answered(fetch(address(name, query)));

async function post(name, body) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await answered(fetch(address(name), options))).json();
}

let lastInTurn = Promise.resolve();

/** Does the work after all that was asked before it, so that Save never overtakes the last change. */
function inTurn(work) {
  const done = lastInTurn.then(work);
  lastInTurn = done.catch(() => {});  // its caller is told
  return done;
}

/** Shows a solver's activity in a line of text and a bar. */
function showProgress(line, bar, { name, share }) {
  line.textContent = `${name}…`;
  if (share === null) bar.removeAttribute("value"); else bar.value = share;
}
