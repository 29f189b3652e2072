// Draws every element of class "map" from the JSON inside it:
//   features  GeoJSON to show, and zoom to
//   source    the address of more features
//   pick      ids of a latitude and a longitude input, which a click on the map fills
// Properties of a feature, all optional:
//   tone      good, busy, warn, bad or quiet: the colour, and for a point the sign of its badge
//   title, url, text   the pop-up; always written as text
//   items     several of {title, url, text} for one pop-up
//   more      the address of {items}, fetched when the pop-up opens
//   ids       of the points of a MultiPoint; the one that is clicked takes the place of {} in `more`
//   label     shown at all times
//   dashed, weight, radius, hollow
//   fit       false keeps the feature out of the first zoom
// The element gets a `show(features, {fit})` method, and fires "drawn" after each drawing.
const COLOURS = { good: "#1a7f46", busy: "#1565a8", warn: "#c27400", bad: "#c4222a", quiet: "#5d6b78" };
const SIGNS = {
  busy: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  warn: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
  bad: [[0, -0.5], [0.8, -1.3], [1.3, -0.8], [0.5, 0], [1.3, 0.8], [0.8, 1.3], [0, 0.5],
    [-0.8, 1.3], [-1.3, 0.8], [-0.5, 0], [-1.3, -0.8], [-0.8, -1.3]],
  quiet: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
};
const WHOLE_BORDER = [[55.6, 20.7], [56.6, 26.7]];

// For orientation where there are no tiles.
const TOWNS = {
  "Rīga": [56.949, 24.105], "Liepāja": [56.511, 21.014], "Saldus": [56.664, 22.488],
  "Jelgava": [56.651, 23.721], "Bauska": [56.408, 24.194], "Jēkabpils": [56.499, 25.857],
  "Daugavpils": [55.875, 26.536], "Klaipėda": [55.703, 21.144], "Mažeikiai": [56.309, 22.341],
  "Šiauliai": [55.934, 23.314], "Panevėžys": [55.735, 24.357], "Biržai": [56.202, 24.756],
  "Rokiškis": [55.962, 25.588], "Vilnius": [54.687, 25.28],
};

function traceSign(context, tone, { x, y }, radius) {
  context.beginPath();
  if (!SIGNS[tone]) context.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [right, down] of SIGNS[tone] ?? []) context.lineTo(x + right * radius, y + down * radius);
  context.closePath();
}

// Leaflet's canvas draws only circles, so we trace the signs.
const Sign = L.CircleMarker.extend({
  _updatePath() {
    if (!this._renderer._drawing || this._empty()) return;
    traceSign(this._renderer._ctx, this.options.tone, this._point, this._radius);
    this._renderer._fillStroke(this._renderer._ctx, this);
  },
});

// Thousands of signs that look alike, as one layer: one picture, stamped once on each pixel that has any.
const Crowd = L.Path.extend({
  initialize(feature) {
    this.feature = feature;
    this._radius = feature.properties.radius ?? 6;
    L.setOptions(this, { ...style(feature), fill: true, bubblingMouseEvents: !feature.properties.more });
  },
  _project() {
    const pixelOf = ([lng, lat]) => this._map.latLngToLayerPoint({ lat, lng });
    this._points = this.feature.geometry.coordinates.map(pixelOf);
  },
  _update() {
    if (this._map) this._updatePath();
  },
  _updatePath() {
    const { _ctx: context, _drawing: drawing, _bounds: view } = this._renderer;
    if (!drawing) return;
    const half = Math.ceil(1.3 * this._radius) + 2;
    const stamp = this._stamp(half);
    const stamped = new Set();
    for (const point of this._points) {
      const pixel = point.y * 65536 + point.x;
      if (!view.contains(point) || stamped.has(pixel)) continue;
      stamped.add(pixel);
      context.globalAlpha = 1;
      context.drawImage(stamp, point.x - half, point.y - half, 2 * half, 2 * half);
    }
  },
  _stamp(half) {
    const scale = L.Browser.retina ? 2 : 1;
    const stamp = Object.assign(element("canvas"), { width: 2 * half * scale, height: 2 * half * scale });
    const context = stamp.getContext("2d");
    context.scale(scale, scale);
    traceSign(context, this.feature.properties.tone, { x: half, y: half }, this._radius);
    this._renderer._fillStroke(context, this);
    return stamp;
  },
  // The number of the nearest sign under the pointer, or -1.
  _indexAt(pointer) {
    let [found, nearest] = [-1, this._radius + this._clickTolerance()];
    this._points.forEach((point, index) => {
      const distance = Math.hypot(point.x - pointer.x, point.y - pointer.y);
      if (distance <= nearest) [found, nearest] = [index, distance];
    });
    return found;
  },
  _containsPoint(pointer) {
    return this._indexAt(pointer) >= 0;
  },
  memberAt(pointer) {
    const { geometry, properties } = this.feature;
    const index = this._indexAt(pointer);
    const [lng, lat] = geometry.coordinates[index];
    return { properties: { ...properties, more: properties.more?.replace("{}", properties.ids[index]) }, place: [lat, lng] };
  },
});

function element(tag, text, href) {
  const node = document.createElement(tag);
  node.textContent = text ?? "";
  if (href) node.href = href;
  return node;
}

function popup(properties) {
  const box = element("div");
  for (const { title, url, text } of properties.items ?? [properties]) {
    box.append(element(url ? "a" : "strong", title, url), element("div", text));
  }
  return box;
}

function style({ geometry, properties }) {
  const colour = COLOURS[properties.tone] ?? COLOURS.busy;
  if (geometry.type.endsWith("Point")) {
    const [color, fillColor] = properties.hollow ? [colour, "#fff"] : ["#fff", colour];
    return { color, fillColor, fillOpacity: 1, weight: properties.hollow ? 2 : 1 };
  }
  return { color: colour, weight: properties.weight ?? 2, dashArray: properties.dashed ? "6 6" : null };
}

// One handler serves all features: binding ten thousand pop-ups takes longer than drawing them.
async function openPopup(map, { latlng, layerPoint, propagatedFrom: layer }, failure) {
  let { properties, place } = layer.memberAt?.(layerPoint) ?? { ...layer.feature, place: layer.getLatLng?.() ?? latlng };
  if (properties.more) properties = await fetchJson(properties.more).catch(() => ({ title: failure }));
  if (properties.title || properties.items) map.openPopup(popup(properties), place);
}

function boundsOf(features) {
  let [south, west, north, east] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { geometry, properties } of features) {
    if (properties.fit === false) continue;
    const depth = { Point: 0, MultiPoint: 1, LineString: 1, Polygon: 2 }[geometry.type];
    for (const [longitude, latitude] of [geometry.coordinates].flat(depth)) {
      [south, north] = [Math.min(south, latitude), Math.max(north, latitude)];
      [west, east] = [Math.min(west, longitude), Math.max(east, longitude)];
    }
  }
  return L.latLngBounds(south <= north ? [[south, west], [north, east]] : []);
}

const isCrowd = ({ geometry }) => geometry.type === "MultiPoint";

function featureLayer(features) {
  const group = L.geoJSON(null, {
    style,
    pointToLayer: ({ properties }, position) =>
      new Sign(position, { tone: properties.tone, radius: properties.radius ?? 6 }),
    onEachFeature({ properties }, layer) {
      const hasPopup = properties.title || properties.items || properties.more;
      layer.options.bubblingMouseEvents = !hasPopup;
      if (properties.label) {
        layer.bindTooltip(element("span", properties.label), { permanent: true, direction: "top", offset: [0, -6] });
      }
    },
  });
  for (const feature of features) {
    if (isCrowd(feature)) group.addLayer(new Crowd(feature));
    else group.addData(feature);
  }
  return group;
}

function outlineStyle({ kind, party }, overTiles) {
  if (kind === "border") return { color: "#33414e", weight: 1.5 };
  if (kind === "line") return { color: "#7b8894", weight: 1, dashArray: "4 5" };
  const fillColor = kind === "sea" ? "#c9e0f2" : { LVA: "#fbf6ee", LTU: "#f1f6ec" }[party];
  return { stroke: false, fillColor, fillOpacity: overTiles ? 0 : 1 };
}

async function fetchJson(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`${address}: ${response.status}`);
  return response.json();
}

async function drawOutlines(map, address, overTiles) {
  const outlines = await fetchJson(address);
  const renderer = L.canvas({ pane: "outlines" });
  for (const kind of ["territory", "sea", "line", "border"]) {
    L.geoJSON(outlines, {
      filter: ({ properties }) => properties.kind === kind,
      style: ({ properties }) => outlineStyle(properties, overTiles),
      interactive: false,
      renderer,
    }).addTo(map);
  }
  for (const [name, position] of overTiles ? [] : Object.entries(TOWNS)) {
    const icon = L.divIcon({ html: element("span", name), className: "town", iconSize: [90, 14], iconAnchor: [45, -5] });
    L.marker(position, { icon, pane: "outlines", interactive: false, keyboard: false }).addTo(map);
  }
  map.attributionControl.addAttribution(element("span", outlines.attribution.split(" (")[0]).outerHTML);
}

function pickInto(map, [latitude, longitude]) {
  const marker = L.circleMarker([0, 0], { color: "#111", radius: 8, interactive: false });
  const follow = () => {
    const position = [latitude, longitude].map(({ value }) => Number(value.replace(",", ".") || NaN));
    if (position.every(Number.isFinite)) marker.setLatLng(position).addTo(map);
  };
  map.getContainer().classList.add("picking");
  map.on("click", ({ latlng }) => {
    latitude.value = latlng.lat.toFixed(5);
    longitude.value = latlng.lng.toFixed(5);
    longitude.dispatchEvent(new Event("input", { bubbles: true }));
  });
  for (const input of [latitude, longitude]) input.addEventListener("input", follow);
  follow();
}

async function draw(container) {
  const config = JSON.parse(container.querySelector("script").textContent);
  const map = L.map(container, { renderer: L.canvas({ tolerance: 4 }), zoomControl: false, zoomSnap: 0.25, minZoom: 5, maxZoom: 18 });
  map.attributionControl.setPrefix(false);
  map.createPane("outlines").style.zIndex = 300;
  map.fitBounds(WHOLE_BORDER);
  L.control.zoom({ zoomInTitle: config.words.zoomIn, zoomOutTitle: config.words.zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  if (config.tiles) {
    // Tile servers such as OpenStreetMap's refuse requests that name no origin.
    const attribution = element("span", config.tilesCredit).outerHTML;
    L.tileLayer(config.tiles, { attribution, referrerPolicy: "strict-origin" }).addTo(map);
  }
  if (config.pick.length) pickInto(map, config.pick.map((id) => document.getElementById(id)));

  let shown;
  container.show = (features, { fit = false } = {}) => {
    shown?.remove();
    const bounds = boundsOf(fit ? features : []);
    if (bounds.isValid()) {
      const isOnePlace = bounds.getNorthEast().equals(bounds.getSouthWest());
      map.fitBounds(bounds, { padding: [40, 40], maxZoom: isOnePlace ? 10 : 16, animate: false });
    }
    shown = featureLayer(features).on("click", (event) => openPopup(map, event, config.words.failed)).addTo(map);
    container.dataset.drawn = features.reduce((sum, one) => sum + (isCrowd(one) ? one.geometry.coordinates.length : 1), 0);
    container.dispatchEvent(new Event("drawn"));
  };
  try {
    const [more] = await Promise.all([
      config.source ? fetchJson(config.source) : { features: [] },
      drawOutlines(map, container.dataset.outlines, Boolean(config.tiles)),
    ]);
    container.show([...config.features, ...more.features], { fit: true });
  } catch {
    const failure = element("p", config.words.failed);
    failure.className = "note bad";
    container.after(failure);
  }
}

for (const container of document.querySelectorAll(".map")) draw(container);
