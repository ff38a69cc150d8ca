const euros = new Intl.NumberFormat(["tlh", "de-DE"], { style: "currency", currency: "eur" });
same(euros.format(-1234.5), "-1.234,50\xa0€");
same(euros.format, euros.format);
same(euros.formatToParts(1).map(part => part.type), ["integer", "decimal", "fraction", "literal", "currency"]);
same(euros.formatRange(3, 5), "3,00–5,00\xa0€");
same([euros.resolvedOptions().locale, euros.resolvedOptions().currency], ["de-DE", "EUR"]);
same([1234.5678, 12345678901234567890n].toLocaleString("en-IN"), "1,234.568,1,23,45,67,89,01,23,45,67,890");
same(new Intl.NumberFormat().format(" 0x20000000000001 "), "9,007,199,254,740,993");
throws(RangeError, () => (1).toLocaleString("en_US"));
throws(TypeError, () => Intl.NumberFormat.prototype.formatToParts.call(new Intl.Collator(), 1));

const ordinals = new Intl.PluralRules("en", { type: "ordinal" });
same([1, 12, 23].map(n => ordinals.select(n)), ["one", "other", "few"]);
same(ordinals.resolvedOptions().pluralCategories, ["one", "two", "few", "other"]);
