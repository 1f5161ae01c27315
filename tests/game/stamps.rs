//! Closed meshes and heightmaps as shapes.

use super::*;
use glam::DQuat;

const FLOOR: &str = "fn density(p: vec3f) -> f32 { return -0.5 - p.y; }";

/// An L, 20 by 16 with legs 6 wide, and 9 high. Its top and its bottom are concave faces.
pub fn corner_obj() -> String {
    let outline = [(20, 6), (6, 6), (6, 16), (0, 16), (0, 0), (20, 0)];
    let corners =
        [0, 9].map(|y| outline.map(|(x, z)| format!("v {x} {y} {z}\n")).concat()).concat();
    let wall = |a: u32| format!("f {0}/1 {1}/1 {2}/1 {3}/1\n", a, a + 6, a % 6 + 7, a % 6 + 1);
    format!(
        "{corners}f 1 2 3 4 5 6\nf -1 -2 -3 -4 -5 -6\n{}",
        (1..=6).map(wall).collect::<String>()
    )
}
pub const CORNER_VOLUME: f64 = 9.0 * (20.0 * 6.0 + 10.0 * 6.0);

/// 65² heights from a function of the distance from the middle, which is 1 at the sides.
pub fn relief_asc(height: impl Fn(f64) -> f64) -> String {
    let pixel = |i: i32| height(f64::from(i % 65 - 32).hypot(f64::from(i / 65 - 32)) / 32.0);
    let pixels: String = (0..65 * 65).map(|i| format!("{:.3} ", pixel(i))).collect();
    format!("ncols 65\nnrows 65\nxllcorner 0\nyllcorner 0\ncellsize 1\n{pixels}")
}

pub fn world_with(recipe: &str, file: &str, bytes: impl Into<Vec<u8>>) -> orogen::Result<World> {
    let recipe = format!("shader = 'a.wgsl'\nchunk = 16\nsharp = false\n{recipe}");
    World::from_files(
        "a.toml",
        [("a.toml", recipe.into()), ("a.wgsl", FLOOR.into()), (file, bytes.into())],
    )
}

/// A ball of radius 1 in 4,096 triangles, facing inwards, with a seam that rounding has left open.
fn ball_triangles() -> Vec<[DVec3; 3]> {
    let at = |ring: u32, step: u32| {
        let (down, round) = (f64::from(ring) * PI / 32.0, f64::from(step) * PI / 32.0);
        dvec3(down.sin() * round.cos(), down.cos(), down.sin() * round.sin())
    };
    let quad = |(i, j)| {
        [[at(i, j), at(i + 1, j), at(i, j + 1)], [at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]]
    };
    (0..32 * 64).map(|index| (index / 64, index % 64)).flat_map(quad).collect()
}

fn binary_stl(triangles: &[[DVec3; 3]]) -> Vec<u8> {
    let facet = |corners: &[DVec3; 3]| {
        [&[0; 12], bytemuck::bytes_of(&corners.map(|at| at.as_vec3())), &[0; 2]].concat()
    };
    let head =
        [format!("{:80}", "solid but binary").as_bytes(), &(triangles.len() as u32).to_le_bytes()]
            .concat();
    head.into_iter().chain(triangles.iter().flat_map(facet)).collect()
}

#[test]
fn a_mesh_keeps_its_volume_and_its_sharp_edges_however_it_is_turned() {
    let world = world_with("meshes.corner = 'l.obj'", "l.obj", corner_obj()).unwrap();
    let (sky, deep) = (dvec3(1e9 + 0.3, 60.6, -0.2), dvec3(0.0, -60.0, 0.0));
    for turn in [DQuat::IDENTITY, DQuat::from_scaled_axis(dvec3(0.4, 0.9, -0.3))] {
        let edit = Edit::mesh(Op::Add, "Corner", 1.0, sky).with_rotation(turn);
        let mesh = mesh_of(&world, &[edit], &cube(sky, 28.0).with_origin(sky));
        assert_near(Figures::of_solid(&mesh).volume, CORNER_VOLUME, 0.005);
        let outside = |at: DVec3| {
            let at = turn.inverse() * (at - sky);
            let of_box = |size: DVec3| ((at - size / 2.0).abs() - size / 2.0).max_element();
            of_box(dvec3(20.0, 9.0, 6.0)).min(of_box(dvec3(6.0, 9.0, 16.0)))
        };
        let strays = |mesh: &Mesh| vertices(mesh).filter(|&at| outside(at).abs() > 0.02).count();
        let leg = |size: DVec3| {
            Edit::add(Shape::Box { size }, sky + turn * size / 2.0).with_rotation(turn)
        };
        let legs = [dvec3(20.0, 9.0, 6.0), dvec3(6.0, 9.0, 16.0)].map(leg);
        let of_boxes = strays(&mesh_of(&world, &legs, &cube(sky, 28.0).with_origin(sky)));
        assert!(strays(&mesh) <= of_boxes + 5, "{} against {of_boxes}", strays(&mesh));
    }
    // Here its faces lie on the samples.
    let left = volume(&world, &[Edit::mesh(Op::Dig, "corner", 1.0, deep)], &cube(deep, 24.0));
    assert_near(48f64.powi(3) - left, CORNER_VOLUME, 0.01);
}

#[test]
fn stl_in_either_form_is_scaled_stood_up_and_joined_where_its_shells_overlap() {
    let one = ball_triangles();
    let two: Vec<_> = [0.0, 1.0]
        .iter()
        .flat_map(|&z| one.iter().map(move |t| t.map(|at| at + DVec3::Z * z)))
        .collect();
    let facet = |t: &[DVec3; 3]| {
        t.map(|at| format!(" vertex {:e} {:e} {:e}\r\n", at.x, at.y, at.z)).concat()
    };
    let text = format!("solid two\r\n{}endsolid", two.iter().map(facet).collect::<String>());
    for bytes in [binary_stl(&two), text.into()] {
        let world =
            world_with("meshes.balls = { file = 'b.STL', scale = 2, up = 'z' }", "b.STL", bytes)
                .unwrap();
        let at = dvec3(0.3, 30.0, 0.1);
        let mesh = mesh_of(&world, &[Edit::mesh(Op::Add, "balls", 4.0, at)], &cube(at, 20.0));
        assert_near(Figures::of_solid(&mesh).volume, (8.0 / 3.0 - 5.0 / 12.0) * PI * 512.0, 0.015);
        assert_near(vertices(&mesh).map(|at| at.y).fold(0.0, f64::max), 46.0, 0.003);
    }
}

#[test]
fn a_heightmap_raises_a_hill_sinks_a_hollow_and_shapes_a_crater() {
    let (at, size) = (dvec3(0.0, -0.5, 0.0), dvec3(40.0, 10.0, 40.0));
    let export = Export::new(dvec3(-26.0, -14.0, -26.0), dvec3(26.0, 14.0, 26.0));
    let dome = |r: f64| (1.0 - (r / 0.8).powi(2)).max(0.0);
    for drawn in [30.0, -30.0] {
        let world =
            world_with("stamps.dome = 'd.asc'", "d.asc", relief_asc(|r| 100.0 + drawn * dome(r)))
                .unwrap();
        let whole = volume(&world, &[], &export);
        for (op, up) in [(Op::Add, 1.0), (Op::Dig, -1.0), (Op::Flatten, drawn.signum())] {
            let edit = [Edit::stamp(op, "dome", size, at + DVec3::Y * 0.01)];
            assert_near(volume(&world, &edit, &export) - whole, up * PI * 256.0 * 5.0, 0.015);
            let mesh = mesh_of(&world, &edit, &export);
            let mut corners = vertices(&mesh).filter(|at| at.x.hypot(at.z) > 19.0);
            assert!(op == Op::Flatten || corners.all(|at| at.y == -0.5), "the flat part has moved");
        }
    }
}

#[test]
fn bad_files_and_bad_stamps_are_refused_with_their_cause() {
    let obj = corner_obj();
    let holed = obj.replace("f 1 2 3 4 5 6\n", "");
    let flat = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 3 2 1";
    let cut = binary_stl(&ball_triangles())[..9000].to_vec();
    for (recipe, file, bytes, cause) in [
        ("meshes.a = 'a.obj'", "a.obj", holed.into_bytes(), "a.obj: it is not closed: 6 edges"),
        (
            "meshes.a = 'a.obj'",
            "a.obj",
            obj.replace("f 1 2", "f 0 2").into(),
            "line 13: `0` names no vertex",
        ),
        (
            "meshes.a = 'a.obj'",
            "a.obj",
            obj.replace("v 6 0 6", "v 6 0,5 6").into(),
            "line 2: a vertex needs",
        ),
        ("meshes.a = 'a.obj'", "a.obj", obj.replace("v 6 0 6", "v 6 NaN 6").into(), "not a number"),
        ("meshes.a = 'a.obj'", "a.obj", flat.into(), "no volume"),
        ("meshes.a = 'a.obj'", "a.obj", Vec::new(), "0 triangles"),
        ("meshes.a = 'a.stl'", "a.stl", cut, "cut short"),
        ("meshes.a = 'a.fbx'", "a.fbx", Vec::new(), "no mesh"),
        ("meshes.a = 'b.obj'", "a.obj", Vec::new(), "a.toml:4: `meshes.a` cannot be read"),
        (
            "meshes.a = { file = 'a.obj', scal = 2 }",
            "a.obj",
            obj.clone().into(),
            "did you mean `scale`",
        ),
        ("stamps.a = 'a.asc'", "a.asc", relief_asc(|_| 3.0).into(), "level all over"),
    ] {
        let error = world_with(recipe, file, bytes).unwrap_err().to_string();
        let key = format!("`{}", recipe.split(' ').next().unwrap());
        assert!(error.contains(cause) && error.contains(&key), "{error}");
    }
    let world = world_with("meshes.corner = 'l.obj'", "l.obj", obj).unwrap();
    for (fields, cause) in [
        (r#""mesh""#, "needs its `mesh`"),
        (r#""mesh", "mesh": "coner""#, "did you mean `corner`"),
        (r#""mesh", "mesh": "corner", "scale": 0"#, "above zero"),
        (r#""mesh", "mesh": "corner", "scale": 1000"#, "limit is 16384 m"),
        (r#""sphere", "radius": 1, "mesh": "corner""#, "only the shape `mesh`"),
        (r#""stamp", "stamp": "dome", "size": [1, 1, 1]"#, "the recipe has none"),
    ] {
        assert_refused(
            &world,
            &format!(r#"{{"op": "add", "at": [0, 0, 0], "shape": {fields}}}"#),
            cause,
        );
    }
}
