const moment = Date.UTC(2019, 10, 23, 15, 4, 5);
const tokyo = new Intl.DateTimeFormat("en-GB", { timeZone: "asia/tokyo", dateStyle: "medium" });
same(tokyo.format(moment), "24 Nov 2019");
same(tokyo.formatToParts(moment).map(part => part.value), ["24", " ", "Nov", " ", "2019"]);
same(tokyo.formatRangeToParts(moment, moment + 1e8)[0].source, "startRange");
same(tokyo.resolvedOptions().timeZone, "Asia/Tokyo");
same(new Date(moment).toLocaleString("de", { timeZone: "+05:30" }), "23.11.2019, 20:34:05");
same(new Date(NaN).toLocaleDateString("de"), "Invalid Date");
throws(RangeError, () => tokyo.format(NaN));
throws(RangeError, () => new Intl.DateTimeFormat("en", { timeZone: "Mars/Olympus" }));

const relative = new Intl.RelativeTimeFormat("fr", { numeric: "auto" });
same(relative.format(-1, "day"), "hier");
same(relative.formatToParts(3, "weeks")[1].unit, "week");
