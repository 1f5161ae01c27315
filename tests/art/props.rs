//! Reading props and their models.

use super::{
    files::{png, world_of},
    models::{BIRCH, MENHIR, models},
};
use crate::support::{Figures, Random, assert_near, cube, mesh_of, terrain};
use glam::{DVec3, Vec3, dvec3, vec3};
use orogen::{Edit, History, ModelLod, Observer, Op, Save, Settings, Shape, World};
use serde_json::{Value, json};
use std::sync::Arc;

const STONE: &str = "made_of(MATERIAL_STONE)";

fn with_cube(keys: &str, change: impl FnOnce(&mut Value)) -> orogen::Result<World> {
    world_of(&format!("[props.box]\nfile = 'models/cube.gltf'\n{keys}"), STONE, &models(change))
}

fn corners(lod: &ModelLod) -> impl Iterator<Item = (u32, [Vec3; 3])> {
    let vertices = lod.triangles.iter().map(|all| all.map(|index| lod.vertices[index as usize]));
    vertices.map(|all| (all[0].material, all.map(|vertex| vertex.position.into())))
}

#[test]
fn nodes_move_mirror_and_single_out_their_meshes() {
    let nested = |json: &mut Value| {
        json["scenes"][0]["nodes"] = json!([1, 2]);
        json["nodes"] = json!([
            {"mesh": 0, "name": "Cube", "scale": [-1, 2, 1]},
            {"children": [0], "translation": [10, 0, 0]},
            {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1]},
        ]);
    };
    for (keys, min, max, volume) in [
        ("", Vec3::ZERO, vec3(10.0, 2.0, 6.0), 3.0),
        ("node = 'cube'", Vec3::NEG_X, vec3(0.0, 2.0, 1.0), 2.0),
    ] {
        let world = with_cube(keys, nested).unwrap();
        let model = &world.props()[0].model;
        assert_eq!((model.min, model.max), (min, max));
        let signed: f32 =
            corners(&model.lods[0]).map(|(_, [a, b, c])| a.dot(b.cross(c)) / 6.0).sum();
        assert_near(signed.into(), volume, 1e-5);
        for vertex in &model.lods[0].vertices {
            assert_eq!(
                (Vec3::from(vertex.normal).abs().max_element(), vertex.color),
                (1.0, [0.8, 0.0, 0.0])
            );
        }
    }
}

#[test]
fn quantised_sparse_and_embedded_numbers_are_read() {
    // Three points of normalised bytes in a stride of 4, then an index and a point to replace one.
    let data = "data:application/octet-stream;base64,AAAAAP8AAAAA/wAAAgAAAAAAMwA=";
    let world = with_cube("", |json| {
        json["buffers"] = json!([{"uri": data}]);
        json["bufferViews"] = json!([
            {"buffer": 0, "byteLength": 12, "byteStride": 4},
            {"buffer": 0, "byteOffset": 12, "byteLength": 8},
        ]);
        json["accessors"] = json!([{
            "bufferView": 0, "componentType": 5121, "normalized": true, "count": 3, "type": "VEC3",
            "sparse": {"count": 1, "indices": {"bufferView": 1, "componentType": 5121}, "values": {"bufferView": 1, "byteOffset": 4}},
        }]);
        json["meshes"][0]["primitives"] = json!([{"attributes": {"POSITION": 0}, "mode": 5}]);
    });
    assert_eq!(world.unwrap().props()[0].model.max, vec3(1.0, 0.0, 0.2));
}

#[test]
fn lods_have_fewer_triangles_and_keep_the_area_of_stone_and_of_leaves() {
    let recipe = "[props]\nbirch.file = 'birch.glb'\nmenhir.file = 'menhir.glb'";
    let world = world_of(recipe, STONE, &models(|_| {})).unwrap();
    for prop in world.props() {
        let (model, last) = (&prop.model, prop.model.materials.len() as u32 - 1);
        let area = |lod: &ModelLod| -> f64 {
            let own = corners(lod).filter(|(material, _)| *material == last);
            own.map(|(_, [a, b, c])| f64::from((b - a).cross(c - a).length())).sum()
        };
        assert!(model.lods.len() >= 3, "{model:?}");
        for pair in model.lods.windows(2) {
            assert!(
                3 * pair[1].triangles.len() <= 2 * pair[0].triangles.len()
                    && pair[1].error > pair[0].error
            );
            assert_near(area(&pair[1]), area(&model.lods[0]), 0.15);
        }
    }
    // Where a leaf is clear, it has the colour of those beside it and not the file's black.
    let leaves = &world.props()[0].model.materials[1];
    let texels = leaves.maps.as_ref().unwrap().color().next().unwrap().as_chunks::<4>().0;
    assert!(leaves.cutoff == Some(0.5) && texels.iter().any(|texel| texel[3] == 0));
    assert!(texels.iter().all(|texel| texel[0] > 140));
    assert!(world.props()[0].wind > 0.0 && world.props()[1].wind == 0.0);
    assert!(Arc::ptr_eq(&world.with_seed(1).props()[0].model, &world.props()[0].model));
}

#[test]
fn a_model_that_lies_far_from_its_origin_is_brought_back() {
    for (x, expected) in [(150.0, vec3(-0.5, 2.0, -0.5)), (0.125, vec3(0.125, 2.0, 0.0))] {
        let world = with_cube("", |json| json["nodes"][0]["translation"] = json!([x, 2, 0]));
        assert_eq!(world.unwrap().props()[0].model.min, expected);
    }
}

/// As Poly Haven's plants come: two in a file, with a colour map that has no alpha.
fn plants_with(keys: &str) -> orogen::Result<World> {
    let mut files = models(|json| {
        json["scenes"][0]["nodes"] = json!([0, 1]);
        json["nodes"] = json!([{"mesh": 0, "name": "a"}, {"mesh": 0, "name": "b"}]);
        json["materials"][0] = json!({"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
        (json["textures"], json["images"]) = (json!([{"source": 0}]), json!([{"uri": "diff.png"}]));
    });
    files.push(png("models/diff.png", |_| Vec3::Y));
    files.push(png("alpha.png", |at| Vec3::splat(f32::from(at.x > 0.5))));
    let row =
        |name| format!("[props.{name}]\nfile = 'models/cube.gltf'\nnode = '{name}'\n{keys}\n");
    world_of(&["a", "b"].map(row).concat(), STONE, &files)
}

#[test]
fn leaves_with_no_alpha_are_solid_and_noted_until_they_get_an_opacity_map() {
    let solid = plants_with("").unwrap();
    assert_eq!(solid.props()[0].model.materials[0].cutoff, None);
    assert!(solid.notes()[1].contains("`props.b.opacity`"), "{:?}", solid.notes());

    let world = plants_with("opacity = 'alpha.png'").unwrap();
    let [a, b] = [0, 1].map(|index| &world.props()[index].model.materials[0]);
    assert!(a.cutoff == Some(0.5) && world.notes().is_empty());
    let [a, b] = [a, b].map(|material| material.maps.as_ref().unwrap());
    assert!(Arc::ptr_eq(a, b), "nodes of one file share its maps");
    let texels = a.color().next().unwrap().as_chunks::<4>().0;
    assert_eq!([texels[0], texels[63]], [[0, 255, 0, 0], [0, 255, 0, 255]]);

    let unpacked = world.unpack("b");
    let files = unpacked.files.into_iter().chain([("b.toml".into(), unpacked.recipe.into_bytes())]);
    assert!(World::from_files("b.toml", files).unwrap().props() == world.props());
    let error = plants_with("opacity = 'birch.glb'").unwrap_err().to_string();
    assert!(error.contains("`props.a.opacity` cannot be used: birch.glb"), "{error}");
}

#[test]
fn a_tree_with_a_solid_crown_collides_by_its_trunk() {
    let world = with_cube("density = 0", |json| {
        json["scenes"][0]["nodes"] = json!([0, 1]);
        json["nodes"] = json!([
            {"mesh": 0, "scale": [0.5, 3, 0.5], "translation": [-0.25, 0, -0.25]},
            {"mesh": 0, "scale": [4, 4, 4], "translation": [-2, 3, -2]},
        ]);
    });
    let (world, at) = (world.unwrap(), dvec3(8.0, 0.25, 8.0));
    let mut server = terrain(&world, Settings::default());
    server.apply(&[Edit::plant("box", 1.0, at)]).unwrap();
    server.settle(&[Observer::collision_only(at).with_collision_radius(1.0)]).unwrap();
    let collider = server.collision().plants().next().unwrap().collider(&world).unwrap();
    assert_eq!(collider.shape, Shape::Cylinder { radius: 0.25, height: 7.0 });
}

#[test]
fn a_bad_prop_is_refused_with_its_key_and_its_cause() {
    type Change = fn(&mut Value);
    let cases: [(&str, Change, &str, &str); 13] = [
        ("", |json| json["buffers"][0]["uri"] = json!("gone.bin"), "file", "gone.bin"),
        (
            "",
            |json| json["buffers"][0]["uri"] = json!("/etc/x"),
            "file",
            "no path from its own folder",
        ),
        ("", |json| json["accessors"][0]["count"] = json!(12), "file", "passes the end"),
        ("", |json| json["accessors"][0]["count"] = json!(4), "file", "names no vertex"),
        ("", |json| json["accessors"][0]["count"] = json!(1u64 << 40), "file", "has over"),
        ("", |json| json["nodes"][0]["children"] = json!([0]), "file", "two parents"),
        (
            "",
            |json| json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]),
            "file",
            "without compression",
        ),
        ("opacity = 'birch.glb'", |_| {}, "opacity", "no effect"),
        ("node = 'cub'", |_| {}, "file", "`Cube`"),
        ("slope = [30, 10]", |_| {}, "slope", "smaller first"),
        ("materials = ['gras']", |_| {}, "materials.0", "`grass`"),
        ("density = 50", |_| {}, "density", "0 to 4"),
        ("colider = 'box'", |_| {}, "colider", "`collider`"),
    ];
    for (keys, change, key, cause) in cases {
        let error = with_cube(keys, change).unwrap_err().to_string();
        assert!(error.contains(&format!("`props.box.{key}`")) && error.contains(cause), "{error}");
    }
    let error = world_of("props.a.file = 'none.glb'", STONE, &[]).unwrap_err().to_string();
    assert!(
        error.contains("`props.a.file` cannot be read") && error.contains("none.glb"),
        "{error}"
    );
}

#[test]
fn a_zip_file_holds_one_model() {
    let zipped = |names: &[&str]| {
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for name in names {
            zip.start_file(*name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
            std::io::Write::write_all(&mut zip, MENHIR).unwrap();
        }
        let files = [("a.zip".into(), zip.finish().unwrap().into_inner())];
        world_of("props.a.file = 'a.zip'", STONE, &files)
    };
    assert_eq!(zipped(&["glb/rock.glb", "gltf/rock.gltf"]).unwrap().props().len(), 1);
    let error = zipped(&["oak.glb", "rock.glb"]).unwrap_err().to_string();
    assert!(error.contains("more than one model, with oak.glb and rock.glb"), "{error}");
}

#[test]
fn a_damaged_model_is_an_error_and_no_panic() {
    let mut random = Random(3);
    let json_end = 20 + u32::from_le_bytes(BIRCH[12..16].try_into().unwrap()) as usize;
    let digits: Vec<usize> = (20..json_end).filter(|at| BIRCH[*at].is_ascii_digit()).collect();
    let is_refused = |round: &usize| {
        let mut bytes = BIRCH.to_vec();
        let mut pick = |count: usize| random.between(0.0, count as f64) as usize;
        match round % 4 {
            0 => bytes.truncate(pick(BIRCH.len())),
            1 => (0..8)
                .for_each(|_| bytes[json_end + pick(BIRCH.len() - json_end)] = pick(256) as u8),
            _ => (0..2).for_each(|_| bytes[digits[pick(digits.len())]] = b'1' + pick(9) as u8),
        }
        world_of("props.a.file = 'a.glb'", STONE, &[("a.glb".into(), bytes)]).is_err()
    };
    assert!((20..115).contains(&(0..120).filter(is_refused).count()));
}

#[test]
fn a_save_and_an_unpacked_recipe_hold_the_models_and_all_their_files() {
    let folder = tempfile::tempdir().unwrap();
    let world = with_cube("[meshes]\nblock = 'models/cube.gltf'", |_| {}).unwrap();
    let mut history = History::default();
    history.push(&[Edit::plant("box", 2.0, DVec3::ONE)]);
    let path = folder.path().join("a.orogen");
    let mut save = Save::create(&path, &world).unwrap();
    save.store(&history, None).unwrap();
    save.flush().unwrap();
    let saved = Save::read(&path).unwrap();
    assert!(saved.world.props() == world.props() && saved.history == history);

    let unpacked = saved.world.unpack("b");
    let files = unpacked.files.into_iter().chain([("b.toml".into(), unpacked.recipe.into_bytes())]);
    let again = World::from_files("b.toml", files).unwrap();
    assert!(again.props() == world.props());

    let at = dvec3(0.3, 20.3, 0.3);
    let mesh = mesh_of(&again, &[Edit::mesh(Op::Add, "block", 6.0, at)], &cube(at, 12.0));
    assert_near(Figures::of(&mesh).volume, 216.0, 0.005);
}
