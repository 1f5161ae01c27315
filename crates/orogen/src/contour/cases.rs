//! Which edges of a cell belong to which sheet of the surface, for every set of solid corners.
//! `passes/cells.wgsl` gives the numbering and the layout of an entry.

/// The 256 cases, then the same with each tunnel's ambiguous face read the other way.
pub(super) fn table() -> Vec<u32> {
    let plain: Vec<u32> = (0..=255).map(|solid| entry(solid, false)).collect();
    let parted = (0..=255).zip(&plain).map(|(solid, plain)| entry(solid, plain >> 26 != 0));
    plain.iter().copied().chain(parted).collect()
}

fn corners_of(edge: usize) -> [usize; 2] {
    let axis = edge / 4;
    let start = (edge & 1) << ((axis + 1) % 3) | (edge >> 1 & 1) << ((axis + 2) % 3);
    [start, start | 1 << axis]
}

/// The surface meets each face in one or two segments, and a sheet is a loop of segments. Where a
/// face has two, they cut off its air corners or, `flipped`, its solid corners. Joining the solid
/// ones keeps the samples along a sharp ridge from becoming specks in the air.
fn entry(solid: u8, flipped: bool) -> u32 {
    let is_solid = |corner: usize| solid >> corner & 1 == 1;
    let crossed = |edge: &usize| is_solid(corners_of(*edge)[0]) != is_solid(corners_of(*edge)[1]);
    let on_face = |face: usize| -> Vec<usize> {
        let lies_on =
            |edge: &usize| corners_of(*edge).iter().all(|c| c >> (face / 2) & 1 == face & 1);
        (0..12).filter(crossed).filter(lies_on).collect()
    };
    let cut_off = |edge: usize| corners_of(edge).into_iter().find(|&c| is_solid(c) == flipped);

    // Each edge is labelled with the lowest edge of its sheet.
    let mut label: [usize; 12] = std::array::from_fn(|edge| edge);
    for edges in (0..6).map(on_face) {
        for (&a, &b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
            if edges.len() == 2 || cut_off(a) == cut_off(b) {
                let (kept, lost) = (label[a].min(label[b]), label[a].max(label[b]));
                label = label.map(|other| if other == lost { kept } else { other });
            }
        }
    }
    let sheets: Vec<usize> = (0..12).filter(crossed).filter(|&edge| label[edge] == edge).collect();
    let sheet_of = |edge: usize| sheets.iter().position(|&first| first == label[edge]).unwrap_or(0);
    let tunnel = (0..6).position(|face| {
        let edges = on_face(face);
        edges.len() == 4 && edges.iter().all(|&edge| label[edge] == label[edges[0]])
    });
    let edges: usize = (0..12).map(|edge| sheet_of(edge) << (2 * edge)).sum();
    (edges | sheets.len().saturating_sub(1) << 24 | tunnel.map_or(0, |face| face + 1) << 26) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flip_parts_each_of_the_36_tunnels_in_two() {
        let table = table();
        let tunnels: Vec<usize> = (0..256).filter(|&case| table[case] >> 26 != 0).collect();
        // Two solid corners across a face (12 ways), or those and one beside them (24).
        assert_eq!(tunnels.len(), 36);
        for case in tunnels {
            assert_eq!((table[case] >> 24 & 3, table[case + 256] >> 24), (0, 1), "{case:08b}");
        }
    }
}
