//! The noise library on the CPU, in f64 and by brute force: each kernel is summed over every corner
//! in reach, so a corner that the GPU's shortcuts miss shows as a difference.

pub const SEED: [u32; 4] = [0x1234_5678, 0x9abc_def0, 0x0fed_cba9, 0x8765_4321];

fn hash(cell: &[i64], salt: u32) -> u32 {
    let steps = [0x9e37_79b1u32, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];
    let salts = [0x632b_e5abu32, 0x7f4a_7c15, 0x94d0_49bb, 0x1ce4_e5b9];
    let share = |axis: usize| {
        (cell[axis] as u32)
            .wrapping_mul(steps[axis])
            .wrapping_add(SEED[axis])
            .wrapping_add(salt.wrapping_mul(salts[axis]))
    };
    let bits = (0..cell.len()).map(share).fold(0, |a, b| a ^ b);
    let once = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    (once ^ once >> 15).wrapping_mul(0x846c_a68b)
}

fn sign(bits: u32, bit: u32) -> f64 {
    if bits >> bit & 1 == 1 { -1.0 } else { 1.0 }
}

fn direction(bits: u32, axes: usize) -> Vec<f64> {
    match axes {
        2 => {
            let x = f64::from((bits >> 15) as u16 as i16) / 32768.0;
            let y = (1.0 - x.abs()) * sign(bits, 31);
            vec![x / x.hypot(y), y / x.hypot(y)]
        }
        3 => {
            let mut vector = vec![sign(bits, 31), sign(bits, 30)];
            vector.insert(((bits & 0x3fff_ffff) / 0x1555_5555).min(2) as usize, 0.0);
            vector
        }
        _ => (0..4)
            .map(|axis| if bits >> 30 == axis { 0.0 } else { sign(bits, 29 - axis) })
            .collect(),
    }
}

fn direction_of_24(bits: u32, _: usize) -> Vec<f64> {
    let angle = (7.5 + 15.0 * f64::from(((bits & 0x1fff_ffff) / 0x0aaa_aaaa).min(2))).to_radians();
    let angle = if bits >> 29 & 1 == 1 { std::f64::consts::FRAC_PI_2 - angle } else { angle };
    vec![angle.cos() * sign(bits, 31), angle.sin() * sign(bits, 30)]
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Each corner of the unit cell that holds `p`, and the way from it to `p`.
fn corners(p: &[f64]) -> impl Iterator<Item = (Vec<i64>, Vec<f64>)> {
    (0..1i64 << p.len()).map(move |corner| {
        let cell: Vec<i64> =
            (0..p.len()).map(|axis| p[axis].floor() as i64 + (corner >> axis & 1)).collect();
        let way = p.iter().zip(&cell).map(|(p, cell)| p - *cell as f64).collect();
        (cell, way)
    })
}

fn kernel(gradient: &[f64], way: &[f64]) -> f64 {
    (0.5 - dot(way, way)).max(0.0).powi(4) * dot(gradient, way)
}

fn skewed(p: &[f64], salt: u32, direction: fn(u32, usize) -> Vec<f64>) -> f64 {
    let n = p.len() as f64;
    let mut skew = ((n + 1.0).sqrt() - 1.0) / n;
    if p.len() != 3 {
        // The GPU's factor is an f32, and far from the origin that is what defines the lattice.
        skew = f64::from(skew as f32);
    }
    let unskew = (1.0 - 1.0 / (n + 1.0).sqrt()) / n;
    let lattice: Vec<f64> = p.iter().map(|x| x + skew * p.iter().sum::<f64>()).collect();
    let term = |(cell, way): (Vec<i64>, Vec<f64>)| {
        let way: Vec<f64> = way.iter().map(|x| x - unskew * way.iter().sum::<f64>()).collect();
        kernel(&direction(hash(&cell, salt), p.len()), &way)
    };
    [99.2, 76.88, 62.77][p.len() - 2] * corners(&lattice).map(term).sum::<f64>()
}

pub fn simplex(p: &[f64], salt: u32) -> f64 {
    skewed(p, salt, direction)
}

pub fn open_simplex(p: &[f64], salt: u32) -> f64 {
    if p.len() == 2 {
        return skewed(p, salt, direction_of_24);
    }
    let lattice = |shift: f64, salt: u32| {
        let turned: Vec<f64> =
            p.iter().map(|x| 2.0 / 3.0 * p.iter().sum::<f64>() - x - shift).collect();
        corners(&turned)
            .map(|(cell, way)| kernel(&direction(hash(&cell, salt), 3), &way))
            .sum::<f64>()
    };
    76.88 * (lattice(0.0, salt) + lattice(0.5, !salt))
}

fn faded(p: &[f64], corner: impl Fn(&[i64], &[f64]) -> f64) -> f64 {
    let fade = |t: f64| 6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3);
    corners(p)
        .map(|(cell, way)| {
            corner(&cell, &way) * way.iter().map(|t| fade(1.0 - t.abs())).product::<f64>()
        })
        .sum()
}

pub fn perlin(p: &[f64], salt: u32) -> f64 {
    [std::f64::consts::SQRT_2, 0.9649][p.len() - 2]
        * faded(p, |cell, way| dot(&direction(hash(cell, salt), p.len()), way))
}

pub fn value(p: &[f64], salt: u32) -> f64 {
    faded(p, |cell, _| f64::from(hash(cell, salt)) / 2f64.powi(31) - 1.0)
}

/// Three octaves from a frequency of 1, with lacunarity 2.5, persistence 0.6 and falling weights.
pub fn octaves(p: &[f64], salt: u32, shape: fn(f64) -> f64) -> f64 {
    let octave = |i: i32| {
        let at: Vec<f64> = p.iter().map(|x| x * 2.5f64.powi(i)).collect();
        shape(simplex(&at, salt * 32 + i as u32)) * 0.6f64.powi(i) * [1.0, 0.5, 0.25][i as usize]
    };
    (0..3).map(octave).sum::<f64>() / 1.96
}
