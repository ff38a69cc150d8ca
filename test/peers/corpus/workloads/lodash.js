import _ from "lodash";
import { people, report } from "../common.js";

const records = people(1000);
let result;
for (let n = 0; n < 10; n++) {
  const copy = _.cloneDeep(records);
  result = [
    _.isEqual(copy, records),
    _.mapValues(_.groupBy(copy, "address.city"), (group) => _.meanBy(group, "age")),
    _.orderBy(copy, ["age", "name"], ["desc", "asc"]).map((record) => _.camelCase(record.name)),
    _.uniq(_.flatMap(copy, "tags")),
    _.merge({}, ...copy.slice(0, 200)),
    _.chain(copy).filter({ active: true }).map((record) => _.pick(record, "id", "email")).keyBy("email").size().value(),
  ];
}
report(result);
