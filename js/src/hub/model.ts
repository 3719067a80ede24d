/** The part of a widget model that we use. An exported page supplies a stand-in without `send`. */
export interface Model {
  get(name: string): unknown;
  on(event: string, listener: (...args: never[]) => void): void;
  off(event: string, listener: (...args: never[]) => void): void;
  send?(content: unknown, callbacks?: unknown, buffers?: ArrayBuffer[]): void;
  widget_manager?: { get_model(id: string): Promise<unknown>; create_view(model: unknown): Promise<unknown> };
}

export type Numbers = Float32Array | Float64Array;

const ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** What state/packing.py sends: a tree of JSON whose arrays stand in a list of buffers. */
export interface Packed {
  tree: unknown;
  buffers: (ArrayBuffer | ArrayBufferView)[];
}

export function unpack<T>(packed: unknown): T {
  const { tree, buffers } = packed as Packed;
  // Copied, because a buffer from the socket need not be aligned for its type.
  const aligned = buffers.map((each) =>
    ArrayBuffer.isView(each)
      ? (each.buffer.slice(each.byteOffset, each.byteOffset + each.byteLength) as ArrayBuffer)
      : each,
  );
  const visit = (node: unknown): unknown => {
    if (node === null || typeof node !== "object") return node;
    if (Array.isArray(node)) return node.map(visit);
    if ("dtype" in node && "buffer" in node) {
      return new ARRAYS[node.dtype as keyof typeof ARRAYS](aligned[node.buffer as number]);
    }
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, visit(value)]));
  };
  return visit(tree) as T;
}

export function listen(model: Model, event: string, listener: (...args: never[]) => void, signal: AbortSignal) {
  model.on(event, listener);
  signal.addEventListener("abort", () => model.off(event, listener));
}
