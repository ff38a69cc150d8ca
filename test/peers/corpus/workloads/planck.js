import { Box, Circle, Edge, World } from "planck";
import { report } from "../common.js";

const world = new World({ gravity: { x: 0, y: -10 }, allowSleep: false }), bodies = [];
world.createBody().createFixture(new Edge({ x: -40, y: 0 }, { x: 40, y: 0 }));
for (let row = 0; row < 10; row++) {
  for (let n = row; n < 10; n++) {
    const body = world.createDynamicBody({ x: n * 1.1 - row * 0.55, y: 0.6 + row * 1.1 });
    body.createFixture(row > 7 ? new Circle(0.5) : new Box(0.5, 0.5), { density: 5 });
    bodies.push(body);
  }
}
for (let n = 0; n < 100; n++) world.step(1 / 60);
report(bodies.map((body) => Math.round(body.getPosition().y)));
