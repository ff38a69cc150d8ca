// Rendering a table as markup and as comma-separated text, and reading that back.
const words = 'alder birch cedar <dogwood> elm fir & ginkgo hazel'.split(' ');
const entities = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };
const escapeText = text => text.replace(/[<>&]/g, c => entities[c]);
const capitalise = word => word[0].toUpperCase() + word.slice(1);

function main(rounds) {
  let hash = 0;
  for (let round = 0; round < rounds; round++) {
    let markup = '<table>';
    const lines = [];
    for (let row = 0; row < 60; row++) {
      const name = `${capitalise(words[row % words.length])} ${words[(row + round) % words.length]}`;
      markup += `<tr id="r${row}"><td>${escapeText(name)}</td><td>${(row * 1.25).toFixed(2)}</td></tr>\n`;
      lines.push([String(row).padStart(4, '0'), name, ' ' + row * round + ' '].join(','));
    }
    markup += '</table>';
    for (const line of lines.join('\n').split('\n')) {
      const [id, name, amount] = line.split(',');
      if (name.startsWith('Elm') || name.includes('fir')) hash += Number(amount.trim()) + parseInt(id, 10);
    }
    let initials = '';
    for (let i = 0; i < markup.length; i += 5) {
      hash = (hash * 31 + markup.charCodeAt(i)) | 0;
      if (markup[i] === 't') initials += markup[i + 1];
    }
    hash += initials.length + markup.lastIndexOf('hazel');
  }
  return hash;
}
