// The product with a dense table, in either layout. Its twin is `cpu/dense.rs`.
//
// A *quad* is four neighbouring columns of a row, and one load. Quads are stored row by row, so neighbouring threads
// read neighbouring ones. A thread takes one row, for up to COPIES of the plans that the workgroup has staged.

alias Quad = vec4<real>;

var<workgroup> staged: array<Quad, STAGED_QUADS>;

// The columns of a quad. Those past the last repeat it, and have zeros for cells.
fn columns_of(quad: u32, columns: u32) -> vec4<u32> {
    return min(4u * quad + vec4(0u, 1u, 2u, 3u), vec4(columns - 1u));
}

fn inputs_at(places: vec4<u32>) -> Quad {
    return Quad(multiplied_at(places.x), multiplied_at(places.y), multiplied_at(places.z), multiplied_at(places.w));
}

// Some quads of one row of a panel.
struct Row {
    first: u32,
    // The panel's rows.
    stride: u32,
    quads: u32,
}

// The row's products with the plans from `first` on, among so many that are staged `length` apart.
fn products(row: Row, first: u32, plans: u32, length: u32) -> vec4<real> {
    if plans == 1u {
        return vec4(one_product(row));
    }
    let starts = min(first + vec4(0u, 1u, 2u, 3u), vec4(plans - 1u)) * length;
    var sums = vec4<real>();
    var quad = 0u;
    for (; quad + 2u <= row.quads; quad += 2u) {
        let a = cells[row.first + quad * row.stride];
        let b = cells[row.first + (quad + 1u) * row.stride];
        sums += four_products(a, starts + quad) + four_products(b, starts + quad + 1u);
    }
    if quad < row.quads {
        sums += four_products(cells[row.first + quad * row.stride], starts + quad);
    }
    return sums;
}

fn four_products(quad: Quad, at: vec4<u32>) -> vec4<real> {
    return vec4(dot(quad, staged[at.x]), dot(quad, staged[at.y]), dot(quad, staged[at.z]), dot(quad, staged[at.w]));
}

// Four loads are in flight at a time.
fn one_product(row: Row) -> real {
    var sums = Quad();
    var quad = 0u;
    for (; quad + 4u <= row.quads; quad += 4u) {
        let at = row.first + (quad + vec4(0u, 1u, 2u, 3u)) * row.stride;
        let a = cells[at.x];
        let b = cells[at.y];
        let c = cells[at.z];
        let d = cells[at.w];
        sums = sums + a * staged[quad] + b * staged[quad + 1u] + c * staged[quad + 2u] + d * staged[quad + 3u];
    }
    for (; quad < row.quads; quad++) {
        sums += cells[row.first + quad * row.stride] * staged[quad];
    }
    return (sums.x + sums.y) + (sums.z + sums.w);
}

// Writes each product times its factor, as terms that lie `stride` apart.
fn store_products(sums: vec4<real>, first: u32, plans: u32, factors: u32, terms: u32, stride: u32) {
    for (var plan = first; plan < min(first + COPIES, plans); plan++) {
        store(terms + plan * stride, sums[plan - first] * load(factors + plan));
    }
}
