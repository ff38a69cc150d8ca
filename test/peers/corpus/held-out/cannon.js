import { Body, Box, Plane, Sphere, Vec3, World } from "cannon-es";
import { report } from "../common.js";

const world = new World({ gravity: new Vec3(0, 0, -9.8) });
world.addBody(new Body({ mass: 0, shape: new Plane() }));
for (let n = 0; n < 36; n++) {
  const shape = n % 2 ? new Sphere(0.5) : new Box(new Vec3(0.5, 0.5, 0.5));
  world.addBody(new Body({ mass: 1, shape, position: new Vec3((n % 3) * 1.05, ((n / 3) % 3 | 0) * 1.05, 0.6 + (n / 9 | 0) * 1.1) }));
}
for (let n = 0; n < 120; n++) world.step(1 / 60);
report(world.bodies.map((body) => Math.round(body.position.z)));
