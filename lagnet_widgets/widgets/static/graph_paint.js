// The canvas beneath cytoscape: the wheel's dial, and the edges and genes that are too many to be elements.

function prepared(canvas, { width, height }) {
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return context;
}

function paintDial(context, graph, theme) {
  const { x, y, radius } = graph.rim();
  Object.assign(context, { strokeStyle: theme.line, lineWidth: 1 / graph.zoom, globalAlpha: 0.35 });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [turn] of graph.dial) {
    const [dx, dy] = [Math.sin(2 * Math.PI * turn), -Math.cos(2 * Math.PI * turn)];
    context.moveTo(x + dx * radius * 0.2, y + dy * radius * 0.2);
    context.lineTo(x + dx * radius, y + dy * radius);
  }
  context.stroke();
}

function paintEdges(context, graph, theme) {
  const { px, py, unit, zoom } = graph;
  // Weakest first. Short paths are far quicker to rasterise than one long one.
  for (let edge = graph.count - 1; edge >= MOST_ELEMENT_EDGES; edge--) {
    if (graph.elementEdges.has(edge)) continue;
    const [a, b] = [graph.source[edge], graph.target[edge]];
    const length = Math.hypot(px[b] - px[a], py[b] - py[a]) || 1;
    const [dx, dy] = [(px[b] - px[a]) / length, (py[b] - py[a]) / length];
    const [x, y] = [px[b] - dx * graph.radius(b), py[b] - dy * graph.radius(b)];
    const [negative, significant] = [graph.r[edge] < 0, graph.significant[edge]];
    context.strokeStyle = context.fillStyle = negative ? NEGATIVE : theme.line;
    context.globalAlpha = significant ? Math.min(1, 3 * graph.opacity) : graph.opacity;
    context.lineWidth = edgeWidth(graph, significant);
    context.setLineDash(negative ? [4 / zoom, 2.5 / zoom] : []);
    context.beginPath();
    context.moveTo(px[a], py[a]);
    context.lineTo(x, y);
    context.stroke();
    if (!graph.lag[edge]) continue;
    const [back, side] = [1.6 * unit, 0.7 * unit];
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(x - back * dx - side * dy, y - back * dy + side * dx);
    context.lineTo(x - back * dx + side * dy, y - back * dy - side * dx);
    context.fill();
  }
}

function paintNodes(context, graph, theme) {
  context.globalAlpha = 1;
  context.setLineDash([]);
  context.lineWidth = 0.15 * graph.unit;
  for (const node of graph.visible) {
    if (graph.elementNodes.has(node)) continue;
    context.fillStyle = graph.colours[node];
    context.strokeStyle = graph.selected.has(node) ? theme.ink : theme.paper;
    context.beginPath();
    context.arc(graph.px[node], graph.py[node], graph.radius(node), 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}

function paintBeneath(canvas, graph, theme, pan) {
  const context = prepared(canvas, graph.box);
  context.transform(graph.zoom, 0, 0, graph.zoom, pan.x, pan.y);
  if (graph.dial.length) paintDial(context, graph, theme);
  paintEdges(context, graph, theme);
  paintNodes(context, graph, theme);
}
