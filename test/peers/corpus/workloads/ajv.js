import Ajv from "ajv";
import { people, report } from "../common.js";

const object = (properties) => ({ type: "object", properties, required: Object.keys(properties), additionalProperties: false });
const schema = (oldest) => object({
  id: { type: "integer", minimum: 0 },
  name: { type: "string", minLength: 3 },
  email: { type: "string", pattern: "^[^@]+@[^@]+\\.[a-z]+$" },
  age: { type: "integer", maximum: oldest },
  score: { anyOf: [{ type: "null" }, { type: "number", exclusiveMaximum: 99 }] },
  active: { type: "boolean" },
  tags: { type: "array", items: { type: "string" }, uniqueItems: true },
  address: object({ street: { type: "string" }, city: { not: { enum: ["delta", "north"] } }, zip: { type: "string", maxLength: 5 } }),
});
const ajv = new Ajv({ allErrors: true }), records = people(1000), faults = [];
for (let oldest = 20; oldest < 80; oldest++) {
  const validate = ajv.compile(schema(oldest));
  faults.push(records.reduce((sum, record) => sum + (validate(record) ? 0 : validate.errors.length), 0));
}
report(faults);
