//! Materials and regions that cannot be dug.

use super::*;

#[test]
fn a_dig_stops_at_a_material_that_is_not_diggable_in_either_style() {
    for style in ["smooth", "blocks"] {
        let world = layered(&format!("style = '{style}'\nmaterials.granite.diggable = false"));
        let at = dvec3(0.0, -20.0, 0.0);
        let lowest = |edits: &[Edit]| {
            let mesh = mesh_of(&world, edits, &cube(at, 12.0));
            vertices(&mesh).map(|at| at.y).fold(0.0, f64::min)
        };
        let dig = Edit::dig(ball(8.0), at);
        let lined =
            [Edit::paint(ball(10.0), at, "sand"), dig.clone().with_material("dirt"), dig.clone()];
        assert!((-21.01..-19.9).contains(&lowest(&lined)), "{style}");
        assert!(lowest(&[Edit::new(Op::Unprotect, ball(10.0), at), dig]) < -27.5, "{style}");
    }
}

#[test]
fn a_wall_that_is_not_diggable_keeps_its_very_shape() {
    let world = layered("materials.basalt = { color = [0, 0, 0], diggable = false }");
    let at = dvec3(0.2, 20.3, 0.4);
    let wall = Edit::add(Shape::Box { size: dvec3(9.0, 7.0, 3.0) }, at).with_material("basalt");
    let attacks = [
        wall,
        Edit::dig(ball(5.0), at + 1.0),
        Edit::flatten(ball(9.0), at - 30.0),
        Edit::dig(ball(12.0), at),
    ];
    assert_near(volume(&world, &attacks, &cube(at, 10.0)), 9.0 * 7.0 * 3.0, 0.002);
}

#[test]
fn a_protected_region_keeps_its_ground_and_not_what_is_built_on_it() {
    let (world, export) = (layered(""), cube(DVec3::ZERO, 16.0));
    let half = Shape::Box { size: DVec3::splat(39.0) };
    let [protect, unprotect] =
        [Op::Protect, Op::Unprotect].map(|op| Edit::new(op, half, dvec3(20.0, 0.0, 0.0)));
    let (heap, dig) =
        (Edit::add(ball(3.0), dvec3(6.0, 0.0, 0.0)), Edit::dig(ball(12.0), dvec3(0.5, -0.5, 0.0)));
    assert!(
        mesh_of(&world, std::slice::from_ref(&protect), &export) == mesh_of(&world, &[], &export)
    );
    let (whole, bowl) = (volume(&world, &[], &export), 2.0 / 3.0 * PI * 12f64.powi(3));
    assert_near(
        whole - volume(&world, &[protect.clone(), heap, dig.clone()], &export),
        bowl / 2.0,
        0.07,
    );
    assert_near(whole - volume(&world, &[protect, unprotect, dig], &export), bowl, 0.01);
    let json = r#"{"op": "protect", "shape": "sphere", "radius": 1, "at": [0, 0, 0], "material": "stone"}"#;
    assert_refused(&world, json, "`diggable = false`");
}
