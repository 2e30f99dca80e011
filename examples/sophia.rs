//! Hands a study to a sophia serializer: `cargo run --example sophia --features sophia`.

use sophia_api::serializer::TripleSerializer;
use sophia_turtle::serializer::nt::NTriplesSerializer;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let study = trialgraph::Converter::new().convert_file("examples/datasets.yaml")?;
    NTriplesSerializer::new(std::io::stdout().lock()).serialize_graph(&study)?;
    Ok(())
}
