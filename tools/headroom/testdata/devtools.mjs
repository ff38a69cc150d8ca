// Reads a heap snapshot with the parser of Chrome's DevTools, and prints what that makes of it.
// Usage: node devtools.mjs NPM_PREFIX FILE
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

const [prefix, file] = process.argv.slice(2)
const { parse } = await import(pathToFileURL(join(prefix, 'node_modules/heap-snapshot-toolkit/index.js')))
const snapshot = await parse(createReadStream(file, 'utf-8'))

const objects = {}
for (const nodes = snapshot.allNodes(); nodes.hasNext(); nodes.next()) {
  const node = nodes.item()
  if (node.type() === 'object' && node.selfSize() > 0) {
    const entry = (objects[node.className()] ??= { count: 0, retained: 0, retainers: [] })
    entry.count++
    if (node.retainedSize() > entry.retained) {
      entry.retained = node.retainedSize()
      entry.retainers = []
      for (const edges = node.retainers(); edges.hasNext() && entry.retainers.length < 10; edges.next()) {
        entry.retainers.push(`${edges.item().name()} in ${edges.item().node().name()}`)
      }
    }
  }
}
process.stdout.write(JSON.stringify({ total: snapshot.getStatistics().total, objects }), () => process.exit())
