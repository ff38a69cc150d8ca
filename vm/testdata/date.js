// Nothing here depends on the local zone.
var date = new Date(Date.UTC(2024, 1, 29, 13, 5, 9, 42));
same(date.toISOString(), '2024-02-29T13:05:09.042Z');
same(date.toGMTString(), 'Thu, 29 Feb 2024 13:05:09 GMT');
same(JSON.stringify([date, new Date(NaN)]), '["2024-02-29T13:05:09.042Z",null]');
same(Date.parse(date.toString()), date - 42);
same(date.setUTCMonth(-1, 32), Date.UTC(2024, 0, 1, 13, 5, 9, 42));
same(date.getUTCDay(), 1);

var ancient = new Date(Date.UTC(-1, 0));
same(ancient.toISOString(), '-000001-01-01T00:00:00.000Z');
same(Date.parse(ancient.toUTCString()), +ancient);
same(Date.UTC(99), Date.parse('1999'));
same(+new Date(8.64e15 + 1), NaN);
throws(RangeError, () => new Date(NaN).toISOString());
throws(TypeError, () => Date.prototype.getTime());

var local = new Date(NaN);
same(local.setHours(1), NaN);
local.setYear(96);
same([local.getFullYear(), local.getYear(), local.getMonth(), local.getHours()], [1996, 96, 0, 0]);
same(+new Date(2024, 2, 5, 14, 30), Date.parse('March 5, 2024 2:30 PM'));
same(typeof (local + 1), 'string');
