import Handlebars from "handlebars/dist/cjs/handlebars.js";
import { people, report } from "../common.js";

Handlebars.registerHelper("upper", (text) => text.toUpperCase());
Handlebars.registerPartial("address", "<address>{{street}}, {{upper city}} {{zip}}</address>");
const source = `<ul>{{#each people}}<li class="{{#if active}}on{{else}}off{{/if}}">{{@index}}: {{name}} ({{age}})
  {{> address address}}{{#each tags}}<b>{{this}}</b>{{#unless @last}}, {{/unless}}{{/each}}</li>{{/each}}</ul>`;
const context = { people: people(150) };
let html;
for (let n = 0; n < 60; n++) html = Handlebars.compile(source + n)(context);
report(html);
