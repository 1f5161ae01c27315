//! Heights as files for other programs. Each says its scale and its place, so that it comes back as
//! a heightmap with no flag.

use super::{frame::Frame, layers::extent};
use crate::output::{self, Output};
use anyhow::Result;
use serde_json::json;
use std::{
    io::{Seek, Write},
    path::Path,
};

pub const EXTENSIONS: [&str; 6] = ["png", "r16", "exr", "tif", "tiff", "geotiff"];

fn pair([a, b]: [f64; 2]) -> String {
    format!("{a},{b}")
}

/// A height is NaN where there is no ground.
pub fn write(heights: &[f32], frame: &Frame, extension: &str, path: &Path) -> Result<()> {
    let range @ [low, high] = extent(heights.iter().filter(|y| !y.is_nan()).map(|&y| y.into()));
    let words = |bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        let word = |&y: &f32| ((f64::from(y) - low) / (high - low) * 65535.0).round() as u16;
        heights.iter().map(word).flat_map(bytes).collect()
    };
    Output::new(path)?.write(|file| match extension {
        "png" => write_png(&words(u16::to_be_bytes), frame, range, file),
        "r16" => {
            file.write_all(&words(u16::to_le_bytes))?;
            write_sidecar(frame, range, &path.with_added_extension("json"))
        }
        "exr" => write_exr(heights, frame, file),
        _ => write_geotiff(heights, frame, file),
    })?;
    let scale = match extension {
        "png" | "r16" => format!("0 is {low} m, 65535 is {high} m"),
        _ => format!("heights are from {low} to {high} m"),
    };
    output::print(format_args!(
        "{}: {scale}, and a pixel is {} m wide",
        path.display(),
        frame.pixel
    ))
}

fn place(frame: &Frame) -> [(&'static str, String); 2] {
    [
        ("orogen:metres_per_pixel", pair([frame.pixel; 2])),
        ("orogen:centre", pair(frame.centre.into())),
    ]
}

fn write_png(bytes: &[u8], frame: &Frame, range: [f64; 2], file: &mut impl Write) -> Result<()> {
    let mut encoder = png::Encoder::new(file, frame.size.x, frame.size.y);
    encoder.set_depth(png::BitDepth::Sixteen);
    for (key, value) in [("orogen:range", pair(range))].into_iter().chain(place(frame)) {
        encoder.add_text_chunk(key.into(), value)?;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}

/// An `.r16` file has no header to say these in.
fn write_sidecar(frame: &Frame, range: [f64; 2], path: &Path) -> Result<()> {
    let facts = json!({
        "width": frame.size.x,
        "height": frame.size.y,
        "range": range,
        "metres_per_pixel": [frame.pixel, frame.pixel],
        "centre": frame.centre,
    });
    Output::new(path)?.write(|file| Ok(serde_json::to_writer_pretty(file, &facts)?))
}

fn write_exr(heights: &[f32], frame: &Frame, file: &mut (impl Write + Seek)) -> Result<()> {
    use exr::prelude::{
        AnyChannel, AnyChannels, AttributeValue, Encoding, FlatSamples, Image, WritableImage,
    };
    let channels =
        AnyChannels::sort(vec![AnyChannel::new("Y", FlatSamples::F32(heights.to_vec()))].into());
    let size = (frame.size.x as usize, frame.size.y as usize);
    let mut image = Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    for (key, value) in place(frame) {
        image
            .layer_data
            .attributes
            .other
            .insert(key.into(), AttributeValue::Text(value.as_str().into()));
    }
    Ok(image.write().non_parallel().to_buffered(file)?)
}

/// On a plane of its own, in metres: east is x, and north is -z.
fn write_geotiff(heights: &[f32], frame: &Frame, file: &mut (impl Write + Seek)) -> Result<()> {
    use tiff::{
        encoder::{Compression, DeflateLevel, TiffEncoder, colortype::Gray32Float},
        tags::Tag,
    };
    const GDAL_METADATA: Tag = Tag::Unknown(42112);
    const METRE: u16 = 9001;
    // The version and the count; pixels are areas; the linear unit.
    const KEYS: [[u16; 4]; 3] = [[1, 1, 0, 2], [1025, 0, 1, 1], [3076, 0, 1, METRE]];
    let corner = frame.centre - frame.size.as_dvec2() * frame.pixel / 2.0;
    let metadata = format!(
        r#"<GDALMetadata><Item name="orogen:centre">{}</Item><Item name="UNITTYPE" sample="0" role="unittype">metre</Item></GDALMetadata>"#,
        pair(frame.centre.into())
    );
    let mut encoder =
        TiffEncoder::new(file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut image = encoder.new_image::<Gray32Float>(frame.size.x, frame.size.y)?;
    let tags = image.encoder();
    tags.write_tag(Tag::ModelPixelScaleTag, &[frame.pixel, frame.pixel, 0.0][..])?;
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, -corner.y, 0.0][..])?;
    tags.write_tag(Tag::GeoKeyDirectoryTag, KEYS.as_flattened())?;
    tags.write_tag(GDAL_METADATA, metadata.as_str())?;
    tags.write_tag(Tag::GdalNodata, "nan")?;
    Ok(image.write_data(heights)?)
}
