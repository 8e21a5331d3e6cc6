/** The kinds of call that a gateway sees. Each is made as a caller would, and gives the status that it got. */
import { setTimeout as sleep } from 'node:timers/promises';

export const CHAT = '/v1/chat/completions';
export const chat = (model, content, more) => ({
  model,
  messages: [{ role: 'user', content }],
  max_tokens: 50,
  ...more,
});

const whole = (path, bodyOf, options) => async (post, prompt) => {
  const response = await post(path, bodyOf(prompt), options);
  await response.text();
  return response.status;
};
const chatting = (model, more, options) => whole(CHAT, (prompt) => chat(model, prompt, more), options);
const stream = true;
const geminiBody = (text) => ({ contents: [{ role: 'user', parts: [{ text }] }] });

const leavingMidStream = (path, model) => async (post, prompt) => {
  const response = await post(path, chat(model, `pause ${prompt}`, { stream }));
  let text = '';
  if (response.ok)
    for await (const bytes of response.body) if ((text += Buffer.from(bytes)).split(' word').length > 3) break;
  return response.status;
};

/** It leaves once the provider has the prompt. */
const leavingEarly = (path, model, more) => async (post, prompt, provider) => {
  const [leaving, content] = [new AbortController(), `late ${prompt}`];
  const bills = () => provider.bill.filter((item) => item.prompt === content).length;
  const before = bills();
  let status;
  const call = post(path, chat(model, content, more), { signal: leaving.signal }).then(
    (response) => (status = response.status),
    () => {},
  );
  while (!status && bills() === before) await sleep(5);
  leaving.abort();
  await call;
  return status ?? 200;
};

/** Each with its share of the mix, and the status that it should get. */
export const KINDS = {
  plain: [20, 200, chatting('large')],
  streamed: [15, 200, chatting('small', { stream })],
  auto: [10, 200, chatting('auto')],
  'auto, streamed': [10, 200, chatting('auto', { stream })],
  failed: [4, 500, chatting('down')],
  'failed, streamed': [2, 500, chatting('down', { stream })],
  'timed out': [1, 408, chatting('slow')],
  'fallen back': [4, 200, chatting('flaky')],
  'fallen back, streamed': [2, 200, chatting('flaky', { stream })],
  'broken mid-stream': [3, 200, chatting('halting', { stream })],
  cached: [5, 200, chatting('large', { cache: { 'use-cache': true } })],
  'cached, streamed': [3, 200, chatting('small', { stream, cache: { 'use-cache': true } })],
  'left mid-stream': [4, 200, leavingMidStream(CHAT, 'large')],
  'left before the first chunk': [2, 200, leavingEarly(CHAT, 'large', { stream })],
  'left before the answer': [2, 200, leavingEarly(CHAT, 'large')],
  'not logged': [2, 200, chatting('large', { 'no-log': true })],
  'with a call id that is used again': [2, 200, chatting('large', {}, { headers: { 'x-litellm-call-id': 'same' } })],
  'unknown model': [1, 400, chatting('absent')],
  embedding: [2, 200, whole('/v1/embeddings', (input) => ({ model: 'embed', input }))],
  messages: [2, 200, whole('/v1/messages', (prompt) => chat('claude', prompt))],
  'messages, streamed': [2, 200, whole('/v1/messages', (prompt) => chat('claude', prompt, { stream }))],
  'messages, left mid-stream': [1, 200, leavingMidStream('/v1/messages', 'claude')],
  gemini: [1, 200, whole('/v1beta/models/small:generateContent', geminiBody)],
  'gemini, streamed': [1, 200, whole('/v1beta/models/small:streamGenerateContent?alt=sse', geminiBody)],
  'gemini, failed': [1, 500, whole('/v1beta/models/down:generateContent', geminiBody)],
  'messages, fallen back': [1, 200, whole('/v1/messages', (prompt) => chat('refusing', prompt))],
  completion: [1, 200, whole('/v1/completions', (prompt) => ({ model: 'claude', prompt }))],
  responses: [1, 200, whole('/v1/responses', (input) => ({ model: 'claude', input }))],
  'responses, streamed': [1, 200, whole('/v1/responses', (input) => ({ model: 'claude', input, stream }))],
};
