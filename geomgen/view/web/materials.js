// Shaders. When `picking` is set they write what a pixel shows in place of its colour: the map's value, the body's
// number from 1, the face's number from 0 (-1 for a cut, -2 for a loaded spot), and the depth.

const NO_VALUE = -1e30;

const VERTEX_TOOLS = `
  uniform float lift, pixel;
  attribute float tooth;
  varying vec3 vWorld, vOwn;
  varying float vDepth, vTooth;
  // What lies on a surface is lifted towards the eye, clear of the surface's own triangles.
  vec4 placed(vec3 point, float lifts) {
    vOwn = point; vTooth = tooth;
    vWorld = (modelMatrix * vec4(point, 1.0)).xyz;
    vec4 seen = modelViewMatrix * vec4(point, 1.0);
    vDepth = seen.z;
    seen.z += lifts * (lift + pixel);
    return seen;
  }`;

const FRAGMENT_TOOLS = `
  uniform vec4 plane;
  uniform bool cut, picking;
  uniform float body, onlyTooth;
  uniform vec4 onlyTurn;
  uniform vec3 colour;
  uniform vec2 range;
  uniform sampler2D palette;
  varying vec3 vWorld, vOwn;
  varying float vDepth, vTooth;
  // onlyTurn holds the z and the angle of the middle of a thread's turn, its rise for each radian, and the pitch.
  void clip() {
    if (cut && dot(vec4(vWorld, 1.0), plane) > 0.0) discard;
    if (onlyTooth == 0.0) return;
    if (abs(vTooth - onlyTooth) > 0.5) discard;
    float angle = mod(atan(vOwn.y, vOwn.x) - onlyTurn.y + ${Math.PI}, ${2 * Math.PI}) - ${Math.PI};
    if (onlyTurn.w > 0.0 && abs(vOwn.z - onlyTurn.x - onlyTurn.z * angle) > onlyTurn.w / 2.0) discard;
  }
  vec3 mapped(float value) {
    float share = range.y > range.x ? clamp((value - range.x) / (range.y - range.x), 0.0, 1.0) : 0.5;
    return texture2D(palette, vec2((0.5 + 255.0 * share) / 256.0, 0.5)).rgb;
  }`;

const SHADERS = {
  surface: [`
    attribute vec4 field;
    attribute vec2 validity;
    attribute float face;
    varying vec4 vField;
    varying vec3 vNormal;
    varying vec2 vValidity;
    varying float vFace;
    void main() {
      vField = field; vValidity = validity; vFace = face; vNormal = normalMatrix * normal;
      gl_Position = projectionMatrix * placed(position, 0.0);
    }`, `
    uniform vec4 lights[2];
    uniform float ambient;
    uniform bool muted, clearAbove;
    varying vec4 vField;
    varying vec3 vNormal;
    varying vec2 vValidity;
    varying float vFace;
    void main() {
      clip();
      float value = dot(vField, vec4(vOwn, 1.0));
      bool known = vValidity.x > 0.999 && vValidity.y <= 0.0;
      if (picking) { gl_FragColor = vec4(known ? value : ${NO_VALUE}, body, vFace, vDepth); return; }
      vec3 n = normalize(vNormal);
      float light = ambient;
      for (int i = 0; i < 2; i++) light += lights[i].w * max(dot(n, lights[i].xyz), 0.0);
      float gloss = 0.14 * pow(max(dot(n, normalize(lights[0].xyz + vec3(0.0, 0.0, 1.0))), 0.0), 30.0);
      vec3 plain = (muted ? mix(colour, vec3(0.9), 0.88) : colour) * light + gloss;
      bool painted = known && !(clearAbove && value > range.y);
      gl_FragColor = vec4(painted ? mapped(value) * (0.6 + 0.4 * light) : plain, 1.0);
    }`],

  // Edges grow paler as the teeth shrink to a few pixels, where they would blacken the part.
  plain: ["void main() { gl_Position = projectionMatrix * placed(position, 0.7); }", `
    uniform float pixel, flankHeight;
    void main() {
      clip();
      gl_FragColor = vec4(mix(0.35, 0.85, smoothstep(0.1, 0.7, pixel / flankHeight)) * colour, 1.0);
    }`],

  cap: ["void main() { gl_Position = projectionMatrix * placed(position, 0.0); }", `
    void main() {
      float hatch = step(mod(gl_FragCoord.x + (mod(body, 2.0) * 2.0 - 1.0) * gl_FragCoord.y, 10.0), 1.0);
      vec3 shade = mix(colour, vec3(1.0), 0.3) * (1.0 - 0.25 * hatch);
      gl_FragColor = picking ? vec4(${NO_VALUE}, body, -1.0, vDepth) : vec4(shade, 1.0);
    }`],

  // A tooth that is shown alone is open at its ends and its foot. With an even colour inside, it looks solid.
  inside: ["void main() { gl_Position = projectionMatrix * placed(position, 0.0); }", `
    uniform bool muted;
    void main() {
      clip();
      vec3 shade = 0.7 * (muted ? mix(colour, vec3(0.9), 0.88) : colour);
      gl_FragColor = picking ? vec4(${NO_VALUE}, body, -1.0, vDepth) : vec4(shade, 1.0);
    }`],

  // The square of a conforming contact's pressure, which is negative outside the patch.
  sheet: [`
    attribute float square;
    varying float vSquare;
    void main() { vSquare = square; gl_Position = projectionMatrix * placed(position, 2.5); }`, `
    varying float vSquare;
    void main() {
      clip();
      if (vSquare <= 0.0) discard;
      gl_FragColor = picking ? vec4(sqrt(vSquare), body, -2.0, vDepth) : vec4(mapped(sqrt(vSquare)), 1.0);
    }`],

  // `spot` holds the place in the spot, in half axes, the peak pressure and the shape: ellipse, slice or rectangle.
  spot: [`
    attribute vec4 spot;
    attribute vec3 along, across;
    varying vec4 vSpot;
    // A Hertz contact is often narrower than a pixel. Rectangles lie side by side, and must not grow.
    vec3 widening(vec3 halfAxis) { return halfAxis * max(0.0, 3.0 * pixel / max(length(halfAxis), 1e-9) - 1.0); }
    void main() {
      vSpot = spot;
      vec3 more = step(spot.w, 0.5) * spot.x * widening(along) + step(spot.w, 1.5) * spot.y * widening(across);
      gl_Position = projectionMatrix * placed(position + more, 2.5);
    }`, `
    varying vec4 vSpot;
    void main() {
      clip();
      float rest = 1.0 - step(vSpot.w, 0.5) * vSpot.x * vSpot.x - step(vSpot.w, 1.5) * vSpot.y * vSpot.y;
      if (rest < 0.0) discard;
      float pressure = vSpot.z * sqrt(rest);
      gl_FragColor = picking ? vec4(pressure, body, -2.0, vDepth) : vec4(mapped(pressure), 1.0);
    }`],

  dots: [`
    uniform float dotSize;
    void main() { gl_PointSize = dotSize; gl_Position = projectionMatrix * placed(position, 4.0); }`, `
    void main() {
      clip();
      float radius = length(gl_PointCoord - 0.5);
      if (radius > 0.5) discard;
      gl_FragColor = vec4(radius > 0.38 ? vec3(1.0) : colour, 1.0);
    }`],

  // WebGL's own lines are one pixel wide. `normal` runs along the path, and `side` is 1 or -1.
  ribbon: [`
    attribute float side;
    void main() {
      vec4 seen = placed(position, 3.0);
      vec2 along = normalize((normalMatrix * normal).xy + 1e-9);
      seen.xy += 1.4 * pixel * side * vec2(-along.y, along.x);
      gl_Position = projectionMatrix * seen;
    }`,
    "void main() { clip(); gl_FragColor = vec4(colour, 1.0); }",
  ],
};

const asUniforms = values => Object.fromEntries(Object.entries(values).map(([key, value]) => [key, { value }]));

function material(kind, uniforms, options = {}) {
  const [vertex, fragment] = SHADERS[kind];
  return new THREE.ShaderMaterial({
    vertexShader: VERTEX_TOOLS + vertex, fragmentShader: FRAGMENT_TOOLS + fragment, uniforms, ...options,
  });
}

function paletteTexture(colours) {
  const bytes = Uint8Array.from({ length: 1024 }, (_, i) => (i % 4 < 3 ? 255 * colours[i - (i >> 2)] : 255));
  return Object.assign(new THREE.DataTexture(bytes, 256, 1), { needsUpdate: true });
}

function geometryOf(attributes, index = null) {
  const geometry = new THREE.BufferGeometry().setIndex(index);
  for (const [name, attribute] of Object.entries(attributes)) geometry.setAttribute(name, attribute);
  return geometry;
}

const floats = (values, size) => new THREE.Float32BufferAttribute(values, size);
