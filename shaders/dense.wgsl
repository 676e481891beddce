// The product with a dense table, in either layout. Its twin is `cpu/dense.rs`.
//
// Cells are stored column by column, so neighbouring threads read neighbouring cells. A thread takes one row, and uses
// each cell that it loads for COPIES plans, which the workgroup has staged.

var<workgroup> staged: array<real, STAGED_NUMBERS>;

// Where the plans from `first` on start, among so many of this length. Those past the last repeat it.
fn staged_plans(first: u32, plans: u32, length: u32) -> vec4<u32> {
    return min(first + vec4(0u, 1u, 2u, 3u), vec4(plans - 1u)) * length;
}

// Adds the products of some columns of a row, in a panel of so many rows.
fn add_products(so_far: vec4<real>, first_cell: u32, rows: u32, columns: u32, plans: vec4<u32>) -> vec4<real> {
    var sums = so_far;
    for (var column = 0u; column < columns; column++) {
        let at = plans + column;
        sums += cells[first_cell + column * rows] * vec4(staged[at.x], staged[at.y], staged[at.z], staged[at.w]);
    }
    return sums;
}

// Writes each product times its factor, as terms that lie `stride` apart.
fn store_products(sums: vec4<real>, first: u32, plans: u32, factors: u32, terms: u32, stride: u32) {
    for (var plan = first; plan < min(first + COPIES, plans); plan++) {
        store(terms + plan * stride, sums[plan - first] * load(factors + plan));
    }
}
