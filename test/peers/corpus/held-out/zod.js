import { z } from "zod";
import { people, report } from "../common.js";

const schema = (oldest) => z.object({
  id: z.number().int().nonnegative(),
  name: z.string().min(3).transform((name) => name.trim()),
  email: z.email(),
  age: z.number().max(oldest),
  score: z.union([z.null(), z.number()]),
  active: z.boolean().default(false),
  tags: z.array(z.string()).max(4),
  address: z.object({ street: z.string(), city: z.string().refine((city) => city !== "delta"), zip: z.string().length(5) }),
});
const records = people(1000), passed = [];
for (let oldest = 60; oldest < 80; oldest++) {
  const person = schema(oldest);
  passed.push(records.filter((record) => person.safeParse(record).success).length);
}
report(passed);
