// Prints each way in which the ontologies in these files, taken together, are not OWL 2 DL.

import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;

public class Profile {
  public static void main(String[] files) throws Exception {
    OWLOntology all = OWLManager.createOWLOntologyManager().createOntology();
    for (String file : files) {
      OWLOntology part = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(file));
      part.getFormat().getOntologyLoaderMetaData().get().getUnparsedTriples().forEach(System.out::println);
      new OWL2DLProfile().checkOntology(part).getViolations().forEach(System.out::println);
      all.addAxioms(part.axioms());
    }
    new OWL2DLProfile().checkOntology(all).getViolations().forEach(System.out::println);
    System.out.println(all.getAxiomCount());
  }
}
