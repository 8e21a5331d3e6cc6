export { isGoodToken, isLoopback, namesLoopback, presentedToken, TOKEN_RULE } from './access.ts';
export { type Listening, listen } from './listen.ts';
