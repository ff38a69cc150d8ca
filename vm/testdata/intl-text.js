same(["z", "ä", "v10", "v9"].sort(new Intl.Collator("sv-u-kn").compare), ["v9", "v10", "z", "ä"]);
same("résumé".localeCompare({ toString: () => "RESUME" }, "en", { sensitivity: "base" }), 0);
same(["DIŞ İŞ".toLocaleLowerCase("tr"), "DIŞ".toLocaleLowerCase("de")], ["dış iş", "diş"]);

const list = new Intl.ListFormat("es");
same(list.format(new Set(["rojo", "verde", "índigo", "isabelino"])), "rojo, verde, índigo e isabelino");
same(list.formatToParts(["a", ""]).map(part => part.value), ["a", " y ", ""]);
throws(TypeError, () => list.format(["a", 1]));

const locale = new Intl.Locale("zh-tw", { hourCycle: "h23" });
same([String(locale.maximize()), locale.region, locale.getWeekInfo().firstDay], ["zh-Hant-TW-u-hc-h23", "TW", 7]);
same(Intl.getCanonicalLocales([locale, "IW-il", "he-IL"]), ["zh-TW-u-hc-h23", "he-IL"]);
same(Intl.DateTimeFormat.supportedLocalesOf(["tlh", "de-XX"]), ["de-XX"]);
same(Intl.supportedValuesOf("calendar"), ["gregory", "iso8601"]);
