// A service that reads a request, changes it and writes a reply.
const request = JSON.stringify({
  page: 1,
  accounts: Array.from({ length: 40 }, (_, id) => ({
    id, name: `account ${id}`, active: id % 3 !== 0, score: id * 1.37, parent: null,
    tags: ['new', 'trial', `group-${id % 5}`], place: { city: 'Zürich', code: 8000 + id, note: 'a "quoted"\nline' },
  })),
});

function main(rounds) {
  let size = 0;
  for (let round = 0; round < rounds; round++) {
    const { page, accounts } = JSON.parse(request);
    for (const account of accounts) account.score += round;
    const reply = JSON.stringify({ page: page + 1, accounts: accounts.filter(account => account.active) });
    size += reply.length + JSON.parse(reply).accounts.length + JSON.stringify(accounts[round % 40], null, 2).length;
  }
  return size;
}
