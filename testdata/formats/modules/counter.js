import { name } from "./program.js";

export let count = 40;
export const step = () => count++;
export const describe = () => `${name} has ${count}`;
