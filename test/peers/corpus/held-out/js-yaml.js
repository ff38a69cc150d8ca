import { dump, load } from "js-yaml";
import { people, report } from "../common.js";

let records = people(1000);
for (let n = 0; n < 3; n++) records = load(dump(records));
report(records);
