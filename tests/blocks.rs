//! Block style: merged faces against the voxels that they stand for.

use crate::support::*;
use glam::{DVec3, IVec3, UVec3, dvec3, ivec3};
use orogen::{Edit, Export, Matter, Mesh, Observer, Settings, Shape, Style, Voxels, World};
use rustc_hash::FxHashMap;

/// The solid voxel behind a unit face, and the way that the face looks.
type Face = (IVec3, IVec3);

/// A mesh's rectangles cut into squares of one voxel, each with its material. None is there twice.
fn unit_faces(mesh: &Mesh) -> FxHashMap<Face, u8> {
    let mut faces = FxHashMap::default();
    let corners: Vec<[DVec3; 3]> = mesh.corners().collect();
    for (halves, triangles) in corners.chunks(2).zip(mesh.triangles.chunks(2)) {
        let [a, b, c] = halves[0];
        let normal = (b - a).cross(c - a).normalize().as_ivec3();
        assert_eq!(mesh.normals[triangles[0][0] as usize], normal.as_vec3().to_array());
        let (low, high) = (a.min(b).min(c).as_ivec3(), a.max(b).max(c).as_ivec3());
        let size = (high - low).max(IVec3::ONE);
        for i in 0..size.element_product() {
            let voxel = low + ivec3(i % size.x, i / size.x % size.y, i / size.x / size.y)
                - normal.max(IVec3::ZERO);
            assert!(
                faces.insert((voxel, normal), mesh.materials[triangles[0][0] as usize]).is_none()
            );
        }
    }
    faces
}

fn exposed_faces(voxels: &Voxels) -> FxHashMap<Face, u8> {
    let solid = voxels.iter().filter_map(|(at, material)| Some((at, material?)));
    let faces = solid.flat_map(|(at, material)| {
        IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(move |way| ((at, way), material))
    });
    faces.filter(|((at, way), _)| voxels.get(at + way).is_none()).collect()
}

/// Closed once T-junctions are split: along every line, the edges cancel.
#[track_caller]
fn assert_closed(mesh: &Mesh) {
    let mut ends: FxHashMap<(IVec3, IVec3), i32> = FxHashMap::default();
    for [a, b, c] in mesh.corners().map(|corners| corners.map(|at| at.as_ivec3())) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let line = (to - from).signum() * if (to - from).to_array() > [0; 3] { 1 } else { -1 };
            *ends.entry((from, line)).or_default() += 1;
            *ends.entry((to, line)).or_default() -= 1;
        }
    }
    assert_eq!(ends.iter().find(|(_, count)| **count != 0), None);
}

fn in_blocks(world: World) -> World {
    world.with_style(Style::Blocks).unwrap()
}

fn material(world: &World, name: &str) -> Option<u8> {
    world.materials().iter().position(|material| material.name == name).map(|index| index as u8)
}

#[test]
fn merged_faces_cover_exactly_the_exposed_voxel_faces_with_their_materials() {
    let edits = [
        Edit::add(Shape::Sphere { radius: 7.0 }, dvec3(0.0, 20.0, 0.0)).with_material("granite"),
        Edit::dig(Shape::Sphere { radius: 9.0 }, dvec3(10.0, 5.0, 3.0)),
    ];
    let noise = field("return unit(hash3(vec3i(floor(p)), 0u)) - 0.5;");
    for (world, chunk) in [
        (World::preset("blocks").unwrap(), 16),
        (World::preset("mountains").unwrap(), 64),
        (noise, 32),
    ] {
        let mut exporter = exporter_of(&in_blocks(world).with_chunk(chunk).unwrap(), &edits);
        let (min, size) = (ivec3(-21, -30, -9), UVec3::new(45, 70, 24));
        let export = Export::new(min.as_dvec3(), min.as_dvec3() + size.as_dvec3());
        let mesh = exporter.mesh(&export.clone().with_closed(true)).unwrap();
        let expected = exposed_faces(&exporter.voxels(min, size).unwrap());
        assert!(expected.len() > 5000 && unit_faces(&mesh) == expected);
        assert_closed(&mesh);

        let open = unit_faces(&exporter.mesh(&export).unwrap());
        let mut expected = exposed_faces(&exporter.voxels(min, size + 1).unwrap());
        expected.retain(|(at, way), _| {
            UVec3::try_from(at + way.min(IVec3::ZERO) - min)
                .is_ok_and(|owner| owner.cmplt(size).all())
        });
        assert!(open == expected);
        assert!(unit_faces(&exporter.mesh(&export.with_reject(false)).unwrap()) == open);
    }
}

#[test]
fn a_flat_chunks_top_is_one_quad_and_a_block_on_it_shades_its_foot() {
    let world = in_blocks(field("return 5.0 - p.y;"));
    let export = Export::new(DVec3::ZERO, DVec3::splat(32.0));
    let flat = mesh_of(&world, &[], &export);
    assert_eq!(flat.triangles.len(), 2);

    let mesh = mesh_of(&world, &[Edit::set_block(&world, dvec3(10.2, 5.9, 10.7), "sand")], &export);
    let tops = mesh
        .positions
        .iter()
        .zip(&mesh.colors)
        .zip(&mesh.normals)
        .filter(|((at, _), normal)| at[1] == 5.0 && normal[1] == 1.0);
    for ((at, color), _) in tops {
        let touches = (10.0..=11.0).contains(&at[0]) && (10.0..=11.0).contains(&at[2]);
        assert_eq!(color[1] < flat.colors[0][1], touches, "{at:?}");
    }
    assert!(mesh.triangles.len() <= 2 * (4 + 8 + 5));
}

#[test]
fn single_blocks_are_set_and_removed_and_stood_on_far_from_the_origin() {
    let world = World::preset("blocks").unwrap().with_voxel(0.5).unwrap();
    let (sky, deep) = (ivec3(-1_000_000_001, 200, 31), ivec3(-1_000_000_001, -60, 31));
    let centre = |block: IVec3| (block.as_dvec3() + 0.5) * 0.5;
    let filled = Edit::add(Shape::Sphere { radius: 3.0 }, centre(deep));
    let edits = [
        filled,
        Edit::set_block(&world, centre(sky), "wood"),
        Edit::remove_block(&world, centre(deep)),
    ];
    let around = |edits: &[Edit], block: IVec3| {
        exporter_of(&world, edits).voxels(block - 2, UVec3::splat(5)).unwrap()
    };
    for (block, now) in [(sky, material(&world, "wood")), (deep, None)] {
        let (before, after) = (around(&edits[..1], block), around(&edits, block));
        assert_eq!(
            after.iter().filter(|(at, material)| before.get(*at) != *material).collect::<Vec<_>>(),
            [(block, now)]
        );
    }

    let mut terrain = terrain(&world, Settings::default());
    terrain.apply(&edits).unwrap();
    terrain.settle(&[Observer::collision_only(centre(sky))]).unwrap();
    let hit = terrain.collision().raycast(centre(sky) + DVec3::Y, DVec3::NEG_Y, 2.0).hit().unwrap();
    assert!((hit.distance - 0.75).abs() < 1e-4 && hit.normal == DVec3::Y);
    assert_eq!(
        [sky, sky + IVec3::X].map(|block| terrain.collision().matter_at(centre(block))),
        [Matter::Solid, Matter::Empty]
    );
}

#[test]
fn levels_of_blocks_close_in_every_frame_with_no_face_to_spare() {
    let world = field(
        "return select(-1.0, 70.0 - length(p) + 6.0 * simplex3(p * 0.09), length(p) < 80.0);",
    );
    let mut terrain = terrain(&in_blocks(world).with_chunk(16).unwrap(), Settings::default());
    for eye in [dvec3(40.0, 40.0, -40.0), dvec3(-70.0, 3.0, 0.0)] {
        loop {
            frame(&mut terrain, &[glance(eye, 200.0)]);
            assert_closed(&terrain.snapshot(eye, None).unwrap());
            if terrain.is_settled() {
                break;
            }
        }
        assert!(terrain.stats().meshes_by_level[..3].iter().all(|&count| count > 0));
        let faces = unit_faces(&terrain.snapshot(eye, None).unwrap());
        assert!(
            faces.len() > 50_000
                && faces.keys().all(|(at, way)| !faces.contains_key(&(at + way, -way)))
        );
    }
}

#[test]
fn the_preset_has_its_biomes_water_caves_and_whole_trees_on_chunk_corners() {
    let recipe =
        "extends = 'blocks'\nchunk = 16\nstructures = { hut.spacing = 0, ruin.spacing = 0 }";
    let world = World::from_recipe(recipe).unwrap();
    let [wood, leaves, bedrock] = ["wood", "leaves", "bedrock"].map(|name| material(&world, name));
    let voxels =
        exporter_of(&world, &[]).voxels(ivec3(-160, -50, -160), UVec3::new(320, 130, 320)).unwrap();
    let mut tops: FxHashMap<&str, usize> = FxHashMap::default();
    let (mut flooded, mut hollow) = (0, 0);
    for (x, z) in (-160..160).flat_map(|x| (-160..160).map(move |z| (x, z))) {
        let at = |y: i32| voxels.get(ivec3(x, y, z));
        let top = (-50..80).rfind(|&y| ![None, wood, leaves].contains(&at(y))).unwrap();
        *tops.entry(&world.materials()[usize::from(at(top).unwrap())].name).or_default() += 1;
        flooded += usize::from(top < 5);
        hollow += (-50..top).filter(|&y| at(y).is_none()).count();
        assert!((top - 5..top).all(|y| at(y).is_some()) && at(-49) == bedrock, "at {x}, {z}");
    }
    assert!(
        ["sand", "snow", "moss", "meadow", "grass"]
            .iter()
            .all(|name| tops.get(name).is_some_and(|&count| count > 1000))
            && tops.len() == 5,
        "{tops:?}"
    );
    assert!(flooded > 5000 && hollow > 100_000, "{flooded} {hollow}");

    let is_near_corner =
        |at: IVec3| [at.x, at.z].iter().all(|c| (c + 2).rem_euclid(16) < 4 && c.abs() < 150);
    let crowns = voxels.iter().filter(|&(at, found)| {
        found == wood && voxels.get(at + IVec3::Y) == leaves && is_near_corner(at)
    });
    let crowns: Vec<IVec3> = crowns.map(|(at, _)| at).collect();
    assert!(!crowns.is_empty());
    for centre in crowns {
        assert!((0..8).all(|down| voxels.get(centre - IVec3::Y * down) == wood), "{centre}");
        let ball = (0..729)
            .map(|i| ivec3(i % 9, i / 9 % 9, i / 81) - 4)
            .filter(|way| way.length_squared() <= 16);
        assert!(ball.into_iter().all(|way| voxels.get(centre + way).is_some()), "{centre}");
    }
}
