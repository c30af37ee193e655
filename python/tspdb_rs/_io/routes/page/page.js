"use strict";
{
  const drawing = JSON.parse(document.getElementById("drawing").textContent);
  const rows = [...document.querySelectorAll("tbody tr")];
  const colour = (name, at = document.documentElement) => getComputedStyle(at).getPropertyValue(name).trim();

  // In pixels. Where stops are closer than their badges allow, some are shown as dots.
  const BADGE = 26, PER_DIGIT = 9, CROWDED_FROM = 400;
  const ARROW = 24, ARROW_STEP = 80, REACH = 20;
  const STREET_ZOOM = 17, SIDE_STREETS_FROM = 14, SIDE_STREET_METRES = 35;

  function decoded(steps) {
    const points = [];
    for (let k = 0, north = 0, east = 0; k < steps.length; k += 2) {
      north += steps[k];
      east += steps[k + 1];
      points.push(L.latLng(north / drawing.scale, east / drawing.scale));
    }
    return points;
  }

  const stops = decoded(drawing.stops);
  // Leg k ends at stop k + 1.
  const legs = drawing.legs ? drawing.legs.map(decoded) : stops.slice(1).map((to, k) => [stops[k], to]);
  const extents = legs.map((leg) => L.latLngBounds(leg));
  const kindOf = (k) => rows[k].classList[0], orderOf = (k) => k - routeOf[k].visits[0];

  // A route has the numbers of its visits, and those of its legs.
  let counted = 0;
  const routes = [...document.querySelectorAll("section")].map((section) => {
    const visits = [...section.querySelectorAll("tbody tr")].map(() => counted++);
    return { section, visits, legs: visits.slice(0, -1), colour: colour("--route", section) };
  });
  const routeOf = routes.flatMap((route) => route.visits.map(() => route));

  // The orders at one address share a badge.
  function addressesOf(shown) {
    const byPlace = new Map();
    for (const k of shown.flatMap((route) => route.visits)) {
      const key = `${stops[k].lat} ${stops[k].lng}`;
      if (!byPlace.has(key)) byPlace.set(key, { at: stops[k], visits: [] });
      byPlace.get(key).visits.push(k);
    }
    return [...byPlace.values()].map(({ at, visits }, place) => {
      const own = visits.filter((k) => !["depot", "end"].includes(kindOf(k)));
      const kinds = new Set(own.map(kindOf)), orders = own.map(orderOf);
      if (kinds.size > 1) kinds.delete("none");
      const isRun = own.at(-1) - own[0] === own.length - 1 && routeOf[own[0]] === routeOf[own.at(-1)];
      const numbers = own.length < 2 ? orders : isRun ? [`${orders[0]}–${orders.at(-1)}`] : orders.slice(0, 2);
      const isDepot = place === 0, isEnd = visits.some((k) => kindOf(k) === "end");
      const kind = isDepot ? "depot" : isEnd ? "end" : kinds.size > 1 ? "both" : [...kinds][0];
      const label = (isDepot ? ["D", ...numbers] : numbers).join(", ") + (!isRun && own.length > 2 ? "…" : "");
      // Among several routes the colour tells the vehicle, and the shape alone the kind.
      const fill = shown.length > 1 && !isDepot && !isEnd ? routeOf[own[0]].colour : "";
      return { at, visits, kind, fill, label: [label, isEnd && "E"].filter(Boolean).join(", ") };
    });
  }

  // Of the routes that are shown.
  let addresses, shownLegs, shownBranches, whole, chosenLeg, sideStreets;

  const frame = document.getElementById("map");
  frame.hidden = false;
  document.body.classList.add("has-map");
  const map = L.map(frame, {
    crs: drawing.isPlane ? L.CRS.Simple : L.CRS.EPSG3857,
    minZoom: drawing.isPlane ? -2 : 0,
    maxZoom: 19,
    zoomSnap: 0.1,
    fadeAnimation: false,
  });
  map.attributionControl.setPrefix("Leaflet").addAttribution(drawing.credit);
  if (drawing.tiles) {
    L.tileLayer(drawing.tiles, { attribution: drawing.tilesCredit, maxZoom: 19 }).addTo(map);
  }
  if (!drawing.isPlane) L.control.scale({ imperial: false }).addTo(map);
  const closest = drawing.isPlane ? 12 : STREET_ZOOM;
  // Clear of the buttons and the credit.
  const margins = { paddingTopLeft: [62, 20], paddingBottomRight: [22, 34] };
  const showWhole = () => map.fitBounds(whole, { ...margins, maxZoom: closest, animate: false });

  const lines = L.layerGroup().addTo(map);
  // The pane between the lines and the markers.
  const dots = L.canvas({ pane: "shadowPane" });

  function drawRoutes(shown) {
    const line = (points, style) => L.polyline(points, { interactive: false, ...style }).addTo(lines);
    const isCrowded = shownLegs.length >= CROWDED_FROM, weight = isCrowded ? 2 : 3.5;
    lines.clearLayers();
    sideStreets = line([], { color: "#c9c4b8", weight: 4 });
    line(shownLegs.map((k) => legs[k]), { color: "#fff", weight: weight + 3 });
    for (const route of shown) {
      line(route.legs.map((k) => legs[k]), { color: route.colour, weight, className: "route" });
      if (drawing.legs) {
        const onRoad = [...route.legs.map((k) => legs[k][0]), legs[route.legs.at(-1)].at(-1)];
        const walks = route.visits.map((k, order) => [onRoad[order], stops[k]]);
        line(walks, { color: colour("--faint"), weight: 2, dashArray: "1 5" });
      }
    }
    chosenLeg = line([], { color: colour("--chosen"), weight: 5.5 });
    for (const { at, kind, fill } of addresses) {
      const fillColor = fill || colour(`--${kind}`) || colour("--faint");
      const style = { radius: isCrowded ? 3 : 5, color: "#fff", weight: 1, fillColor, fillOpacity: 1 };
      L.circleMarker(at, { renderer: dots, interactive: false, ...style }).addTo(lines);
    }
  }

  // Without a background, the first metres of each side street show where to turn.
  const branches = (drawing.junctions && !drawing.tiles ? decoded(drawing.junctions) : []).map((at, k) => {
    const angle = (drawing.bearings[k] * Math.PI) / 180, degrees = SIDE_STREET_METRES / 111200;
    const east = (degrees * Math.sin(angle)) / Math.cos((at.lat * Math.PI) / 180);
    return [at, L.latLng(at.lat + degrees * Math.cos(angle), at.lng + east)];
  });
  routes.forEach((route, k) => (route.branches = branches.splice(0, drawing.junctionsByRoute?.[k] ?? 0)));

  const marks = L.layerGroup().addTo(map);
  const tooltip = L.tooltip({ direction: "top", offset: [0, -18], permanent: true });
  let chosen = null;

  function mark(at, html, isChosen, options) {
    const icon = L.divIcon({ html, iconSize: [0, 0], className: isChosen ? "chosen" : "" });
    return L.marker(at, { icon, keyboard: false, ...options }).addTo(marks);
  }

  // Takes the room round a point, unless something is there already.
  function claim(taken, { x, y }, width, height) {
    const isClear = (other) =>
      2 * Math.abs(other.x - x) >= other.width + width || 2 * Math.abs(other.y - y) >= other.height + height;
    return taken.every(isClear) && taken.push({ x, y, width, height });
  }

  function drawBadges(view, taken) {
    const isChosen = (address) => address.visits.includes(chosen);
    const visible = addresses.filter(({ at }) => view.contains(at));
    const isTerminal = ({ visits }) => visits.some((k) => orderOf(k) === 0 || k === routeOf[k].visits.at(-1));
    // The more stops there are for the map's area, the more of the route must show between badges.
    const size = map.getSize(), covered = (visible.length * BADGE ** 2) / (size.x * size.y);
    const gap = visible.length < 40 ? 1 : Math.min(40, 120 * covered);
    for (const address of [...visible.filter(isChosen), ...visible.filter(isTerminal), ...visible]) {
      const width = Math.max(BADGE, PER_DIGIT * (address.label.length + 1));
      if (claim(taken, map.latLngToContainerPoint(address.at), width + gap, BADGE + gap)) {
        const style = address.fill && ` style="background:${address.fill}"`;
        const html = `<b class="badge ${address.kind}"${style}>${address.label}</b>`;
        const badge = mark(address.at, html, isChosen(address), { zIndexOffset: 10000 });
        badge.on("click", () => chooseAt(address));
      }
    }
    // Arrows may use the gaps.
    for (const room of taken) Object.assign(room, { width: room.width - gap, height: room.height - gap });
  }

  function drawArrows(view, taken) {
    const screen = L.bounds([0, 0], map.getSize());
    const visible = shownLegs.filter((k) => view.intersects(extents[k]));
    const step = visible.length > CROWDED_FROM ? 3 * ARROW_STEP : ARROW_STEP;
    let ahead = step / 2;
    // The chosen leg goes first, since others may share its roads.
    for (const k of [...visible.filter((k) => k + 1 === chosen), ...visible.filter((k) => k + 1 !== chosen)]) {
      const points = L.LineUtil.simplify(legs[k].map((at) => map.latLngToContainerPoint(at)), 2);
      for (let end = 1; end < points.length; end++) {
        const [from, to] = L.LineUtil.clipSegment(points[end - 1], points[end], screen) || [];
        const length = from ? from.distanceTo(to) : 0;
        while (ahead < length) {
          const point = from.add(to.subtract(from).multiplyBy(ahead / length));
          // Not on a corner, where it would point off the road.
          const isPlaced = Math.min(ahead, length - ahead) > 4 && claim(taken, point, ARROW, ARROW);
          if (isPlaced) {
            const turn = Math.atan2(to.y - from.y, to.x - from.x);
            const html = `<svg class="arrow" viewBox="-8 -8 16 16" style="--route:${routeOf[k].colour}"><path
              d="M7 0L-5 6L-3 0L-5-6Z" transform="rotate(${(turn * 180) / Math.PI})"/></svg>`;
            mark(map.containerPointToLatLng(point), html, k + 1 === chosen, { interactive: false });
          }
          ahead += isPlaced ? step : 6;
        }
        ahead -= length;
      }
    }
  }

  function redraw() {
    const view = map.getBounds(), taken = [];
    marks.clearLayers();
    drawBadges(view, taken);
    drawArrows(view, taken);
    const near = view.pad(0.2);
    sideStreets.setLatLngs(map.getZoom() < SIDE_STREETS_FROM ? [] : shownBranches.filter(([at]) => near.contains(at)));
  }

  function choose(k) {
    const cursors = (k) => routeOf[k]?.section.querySelectorAll(".cursor") ?? [];
    rows[chosen]?.classList.remove("chosen");
    rows[k]?.classList.add("chosen");
    for (const cursor of cursors(chosen)) cursor.setAttribute("d", "M0 0");
    for (const cursor of cursors(k)) cursor.setAttribute("d", `M${orderOf(k)} 0V100`);
    chosen = k;
    chosenLeg.setLatLngs(k && orderOf(k) ? legs[k - 1] : []);
    if (k === null) tooltip.remove();
    else tooltip.setContent(rows[k].querySelector("strong").cloneNode(true)).setLatLng(stops[k]).addTo(map);
    redraw();
  }

  // A further click on an address goes to its next order.
  function chooseAt({ visits }) {
    choose(visits[(visits.indexOf(chosen) + 1) % visits.length]);
    rows[chosen].scrollIntoView({ block: "start" });
  }

  // The stop is in the middle, with as much of the leg to it as still tells it from its neighbours.
  function find(k) {
    const around = L.latLngBounds([stops[k]]);
    for (const at of legs[orderOf(k) ? k - 1 : k]) {
      around.extend(at).extend([2 * stops[k].lat - at.lat, 2 * stops[k].lng - at.lng]);
    }
    const widest = drawing.legs ? 15 : map.getBoundsZoom(whole);
    const zoom = Math.max(widest, map.getBoundsZoom(around, false, L.point(60, 60)));
    map.setView(stops[k], Math.min(zoom, closest), { animate: false });
    choose(k);
  }

  function onRow(event) {
    const row = event.target.closest("tbody tr");
    if (row && !event.target.closest("a") && (event.type === "click" || event.key === "Enter")) {
      find(rows.indexOf(row));
    }
  }
  for (const type of ["click", "keydown"]) document.querySelector("main").addEventListener(type, onRow);

  map.on("moveend", redraw).on("click", ({ containerPoint }) => {
    const away = ({ at }) => map.latLngToContainerPoint(at).distanceTo(containerPoint);
    const nearest = addresses.reduce((best, address) => (away(address) < away(best) ? address : best));
    if (away(nearest) <= REACH) chooseAt(nearest);
    else choose(null);
  });

  const all = L.DomUtil.create("a", "whole", map.zoomControl.getContainer());
  Object.assign(all, { href: "#", textContent: "All", title: "Show the whole route" });
  L.DomEvent.disableClickPropagation(all).on(all, "click", (event) => {
    event.preventDefault();
    showWhole();
  });

  function fit(isPrinting) {
    document.body.classList.toggle("printing", isPrinting);
    map.invalidateSize({ animate: false });
    showWhole();
    choose(null);
  }
  addEventListener("beforeprint", () => fit(true));
  addEventListener("afterprint", () => fit(false));

  // The address of the page names one vehicle, or none.
  function show() {
    const named = routes.filter(({ section }) => section.id && location.hash === `#${section.id}`);
    const shown = named.length ? named : routes;
    addresses = addressesOf(shown);
    shownLegs = shown.flatMap((route) => route.legs);
    shownBranches = shown.flatMap((route) => route.branches);
    whole = shownLegs.reduce((all, k) => all.extend(extents[k]), L.latLngBounds(addresses.map(({ at }) => at)));
    drawRoutes(shown);
    showWhole();
    choose(null);
  }
  addEventListener("hashchange", show);
  show();
}
