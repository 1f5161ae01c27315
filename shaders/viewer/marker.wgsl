// The least work that gives a compute pass a timestamp: Metal leaves those of an empty pass at zero.
// Every marker writes the same word, so that markers run in order.

@group(0) @binding(0) var<storage, read_write> markers: u32;

@compute @workgroup_size(1)
fn mark() {
    markers += 1u;
}
