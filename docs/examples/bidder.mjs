// A small OpenRTB 2.6 bidder that decides from a lease. Usage: node bidder.mjs PACELINE_URL CAMPAIGN PORT
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { connect } from 'paceline';

const [url, campaign, port] = process.argv.slice(2);
// Behind a load balancer, this is the balancer's address, and a win notice reaches any bidder.
const origin = process.env.BIDDER_ORIGIN ?? `http://127.0.0.1:${port}`;
const client = await connect({ url });
const holder = await client.lease([campaign], { name: `bidder-${port}` });

const AUCTIONS = { 1: 'first-price', 2: 'second-price' };
const AD = { crid: 'spring-1', adomain: ['example.com'], adm: '<a href="https://example.com">Spring sale</a>' };

// OpenRTB's prices are for a thousand impressions, and Paceline's for one.
const perImpression = (cpm) => (cpm / 1000).toFixed(9);
const perThousand = (amount) => Number((amount * 1000).toFixed(6));

/** Put your own model here. */
const chanceOfClick = (imp) => (imp.banner.pos === 1 ? 0.004 : 0.001);

function bidOn(imp, auction) {
  const { banner, pmp, bidfloor = 0, bidfloorcur = 'USD' } = imp;
  if (!banner || pmp?.private_auction === 1 || bidfloorcur !== 'USD') return [];
  const reward = chanceOfClick(imp);
  const { id, action, bid } = holder.decide(campaign, { reward, auction, floor: perImpression(bidfloor) });
  if (action === 'void') return [];
  // The notice carries all that another process needs to book the win. The exchange fills in the price.
  const nurl = `${origin}/win?${new URLSearchParams({ id, reward, at: Date.now() })}&price=\${AUCTION_PRICE}`;
  return [{ id, impid: imp.id, price: perThousand(bid), nurl, ...AD }];
}

/** Null for no bid. */
function answer({ id, imp, at = 2, cur = ['USD'], test = 0 }) {
  if (test === 1 || !AUCTIONS[at] || !cur.includes('USD')) return null;
  const bid = imp.flatMap((each) => bidOn(each, AUCTIONS[at]));
  return bid.length > 0 ? { id, cur: 'USD', seatbid: [{ bid }] } : null;
}

function noteWin({ id, reward, at, price }) {
  if (!(Number.parseFloat(price) >= 0)) throw new Error('the win notice has no price');
  holder.report(campaign, { id, cost: { usd: perImpression(price) }, reward: Number(reward), at: Number(at) });
}

const server = createServer(async (request, response) => {
  try {
    const { pathname, searchParams } = new URL(request.url, origin);
    const body = pathname === '/win' ? noteWin(Object.fromEntries(searchParams)) : answer(await json(request));
    if (!body) return response.writeHead(204).end();
    response.writeHead(200, { 'content-type': 'application/json', 'x-openrtb-version': '2.6' });
    response.end(JSON.stringify(body));
  } catch (error) {
    console.error(error.message);
    response.writeHead(400).end();
  }
}).listen(port, '127.0.0.1');

// A lease that is not closed is charged in full.
for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => server.close(() => client.disconnect()));
