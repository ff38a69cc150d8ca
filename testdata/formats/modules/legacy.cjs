exports.greeting = "hello";
exports.twice = n => n * require("./settings.json").sizes[1];
