/** A model provider on loopback, which speaks as OpenAI and Anthropic do, and keeps a bill of its own. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** Billionths of a dollar for a token in, and for one out. */
export const PRICES = {
  small: [150, 600],
  large: [2_500, 10_000],
  claude: [3_000, 15_000],
  embed: [20, 0],
  flaky: [100, 400],
  halting: [200, 800],
  down: [100, 400],
  refusing: [100, 400],
  slow: [300, 900],
};

const [WORDS, WORDS_BEFORE_A_CUT] = [12, 3];
/** A whole answer also bills these, which only its usage shows. So a proxy that counted the text would be short. */
const HIDDEN_TOKENS = 5;
/** Each word is one token, and a chat of one message has seven more, as in OpenAI's tokenizer. */
const tokensIn = (prompt) => prompt.split(' ').length + 7;

const event = (data) => `${data.type ? `event: ${data.type}\n` : ''}data: ${JSON.stringify(data)}\n\n`;

function openAi(model, tokens, { stream_options }) {
  const head = { id: `chatcmpl-${crypto.randomUUID()}`, created: 1, model };
  const usage = { prompt_tokens: tokens[0], completion_tokens: tokens[1], total_tokens: tokens[0] + tokens[1] };
  const chunk = (choices, more) => event({ ...head, object: 'chat.completion.chunk', choices, ...more });
  const message = { role: 'assistant', content: ' word'.repeat(WORDS) };
  return {
    whole: { ...head, object: 'chat.completion', choices: [{ index: 0, message, finish_reason: 'stop' }], usage },
    start: '',
    word: chunk([{ index: 0, delta: { role: 'assistant', content: ' word' } }]),
    end:
      chunk([{ index: 0, delta: {}, finish_reason: 'stop' }]) +
      (stream_options?.include_usage ? chunk([], { usage }) : '') +
      'data: [DONE]\n\n',
  };
}

function anthropic(model, [input_tokens, output_tokens]) {
  const head = { id: `msg_${crypto.randomUUID()}`, type: 'message', role: 'assistant', model };
  const content = [{ type: 'text', text: ' word'.repeat(WORDS) }];
  return {
    whole: { ...head, content, stop_reason: 'end_turn', usage: { input_tokens, output_tokens } },
    start:
      event({ type: 'message_start', message: { ...head, content: [], usage: { input_tokens, output_tokens: 1 } } }) +
      event({ type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } }),
    word: event({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text: ' word' } }),
    end:
      event({ type: 'content_block_stop', index: 0 }) +
      event({ type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: { output_tokens } }) +
      event({ type: 'message_stop' }),
  };
}

/**
 * A prompt that begins with `pause` streams a few words, and then nothing until the caller leaves. One with `late`
 * is answered after a wait, and streams one word. `flaky`, `down` and `refusing` fail at no cost, `halting` breaks off its stream, and `slow` never answers.
 */
export class Provider {
  /** Each has the `model`, the `prompt` and its `cost`. */
  bill = [];
  /** Requests for any other address, which come here since it is also the proxy's HTTP proxy. */
  strays = [];

  static async start() {
    const provider = new Provider();
    const server = createServer(async (request, response) => {
      if (!request.url.startsWith('/')) provider.strays.push(request.url);
      else if (request.method === 'POST') return provider.answer(request.url, await json(request), response);
      response.writeHead(404).end();
    });
    server.on('connect', (request, socket) => (provider.strays.push(request.url), socket.destroy()));
    server.keepAliveTimeout = 0;
    await once(server.listen(0, '127.0.0.1'), 'listening');
    provider.stop = () => void server.close().closeAllConnections();
    return Object.assign(provider, { url: `http://127.0.0.1:${server.address().port}` });
  }

  charge(model, prompt, tokens) {
    this.bill.push({ model, prompt, cost: tokens[0] * PRICES[model][0] + tokens[1] * PRICES[model][1] });
    return tokens;
  }

  async answer(path, body, response) {
    const send = (status, value) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
    const { model } = body;
    if (['flaky', 'down', 'refusing'].includes(model)) return send(500, { error: { message: 'out of order' } });
    if (path === '/v1/embeddings') {
      const [total] = this.charge(model, `${body.input}`, [tokensIn(`${body.input}`), 0]);
      const data = [{ object: 'embedding', index: 0, embedding: [0.5] }];
      return send(200, { object: 'list', model, data, usage: { prompt_tokens: total, total_tokens: total } });
    }
    const { content } = body.messages[0];
    const prompt = content[0].text ?? content;
    const isLate = prompt.startsWith('late');
    const isCut = model === 'halting' || prompt.startsWith('pause');
    const words = model === 'slow' ? 0 : isCut ? WORDS_BEFORE_A_CUT : isLate && body.stream ? 1 : WORDS;
    const tokens = this.charge(model, prompt, [tokensIn(prompt), words === WORDS ? words + HIDDEN_TOKENS : words]);
    const { whole, start, word, end } = (path === '/v1/messages' ? anthropic : openAi)(model, tokens, body);
    if (words === 0) return;
    if (isLate) await sleep(200);
    if (!body.stream) return send(200, whole);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(start + word.repeat(words));
    if (words === WORDS) response.end(end);
    else if (model === 'halting') response.end(event({ error: { message: 'overloaded', code: 503 } }));
  }
}
