// Importing this on demand loads the rest of the command too. Once a flag has changed, V8 would reject its bytecode.
export { setFlagsFromString } from 'node:v8';
