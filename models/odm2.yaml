# Written by `cargo xtask`; do not edit.
# Facts from CDISC's Data Definition Specification; codes from the NCI Thesaurus.
id: "https://cdisc.org/dds"
name: odm2
title: ODM2
prefixes:
  linkml: "https://w3id.org/linkml/"
  skos: "http://www.w3.org/2004/02/skos/core#"
  odm: "https://cdisc.org/odm2/"
  usdm: "https://cdisc.org/usdm/"
  sdtm: "https://cdisc.org/cosmos/sdtm_v1.0#"
  fhir: "http://hl7.org/fhir/"
  omop: "https://omop.org/omop-cdm/"
  qb: "http://purl.org/linked-data/cube#"
  sdmx: "http://purl.org/linked-data/sdmx#"
  dprod: "https://ekgf.github.io/dprod/"
  prov: "http://www.w3.org/ns/prov#"
  dcat: "http://www.w3.org/ns/dcat#"
  osb: "https://openstudybuilder.com/"
  dcterms: "http://purl.org/dc/terms/"
  ncit: "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#"
default_prefix: odm
default_range: string
imports: ["linkml:types"]
classes:
  IdentifiableElement:
    mixins: [Identifiable, Labelled]
    abstract: true
  GovernedElement:
    mixins: [Identifiable, Labelled, Governed]
    abstract: true
  Identifiable:
    mixin: true
    attributes:
      OID: {range: string, identifier: true, required: true}
      uuid: {range: string}
  Governed:
    mixin: true
    attributes:
      mandatory: {range: boolean}
      comments: {range: Comment, multivalued: true, inlined: false}
      siteOrSponsorComments: {range: SiteOrSponsorComment, multivalued: true, inlined: false}
      purpose: {any_of: [{range: string}, {range: TranslatedText}]}
      lastUpdated: {range: datetime}
      owner: {any_of: [{range: User}, {range: Organization}, {range: string}], narrow_mappings: ["prov:wasAttributedTo", "prov:wasAssociatedBy"]}
      wasDerivedFrom: {any_of: [{range: string}, {range: Item}, {range: ItemGroup}, {range: MetaDataVersion}, {range: CodeList}, {range: ReifiedConcept}, {range: ConceptProperty}, {range: Condition}, {range: Method}, {range: NominalOccurrence}, {range: Dataflow}, {range: CubeComponent}, {range: DataProduct}, {range: ProvisionAgreement}], exact_mappings: ["prov:wasDerivedFrom"]}
  Labelled:
    mixin: true
    attributes:
      name: {range: string}
      description: {any_of: [{range: string}, {range: TranslatedText}]}
      coding: {range: Coding, multivalued: true, inlined: true, inlined_as_list: true}
      label: {any_of: [{range: string}, {range: TranslatedText}], exact_mappings: ["skos:prefLabel"]}
      aliases: {any_of: [{range: string}, {range: TranslatedText}], multivalued: true, inlined: true, inlined_as_list: true, exact_mappings: ["skos:altLabel"]}
  Formatted:
    mixin: true
    related_mappings: ["sdmx:Facet", "sdmx:Representation"]
    attributes:
      decimalDigits: {range: integer}
      displayFormat: {range: string}
      significantDigits: {range: integer}
  Versioned:
    mixin: true
    attributes:
      version: {range: string}
      href: {range: string, required: false}
  IsProfile:
    mixins: [Versioned]
    mixin: true
    attributes:
      profile: {range: string, multivalued: true}
      security: {range: Coding, multivalued: true, inlined: true, inlined_as_list: true}
      authenticator: {any_of: [{range: User}, {range: Organization}, {range: string}], required: false}
      validityPeriod: {range: Timing, required: false}
  IsODMItem:
    mixin: true
    attributes:
      role: {any_of: [{range: string}, {range: TranslatedText}]}
      roleCodeList: {range: CodeList}
      hasNoData: {range: boolean}
      crfCompletionInstructions: {any_of: [{range: string}, {range: TranslatedText}]}
      cdiscNotes: {any_of: [{range: string}, {range: TranslatedText}]}
      implementationNotes: {any_of: [{range: string}, {range: TranslatedText}]}
      collectionExceptionCondition: {range: Condition}
      preSpecifiedValue: {any_of: [{range: string}, {range: TranslatedText}]}
  IsODMStandard:
    mixin: true
    attributes:
      standard: {range: Standard}
      isNonStandard: {range: boolean}
  ODMFileMetadata:
    mixin: true
    attributes:
      fileOID: {range: string, required: true}
      asOfDateTime: {range: datetime}
      creationDateTime: {range: datetime, required: true}
      odmVersion: {range: string, required: true}
      fileType: {range: string, required: true}
      originator: {range: string}
      sourceSystem: {range: string}
      sourceSystemVersion: {range: string}
      context: {range: string}
      defineVersion: {range: string}
  StudyMetadata:
    mixin: true
    attributes:
      studyOID: {range: string, required: true}
      studyName: {range: string}
      studyDescription: {range: string}
      protocolName: {range: string}
  MetaDataVersion:
    is_a: GovernedElement
    mixins: [ODMFileMetadata, StudyMetadata]
    tree_root: true
    close_mappings: ["usdm:StudyDesign"]
    attributes:
      itemGroups: {range: ItemGroup, multivalued: true, inlined: true, inlined_as_list: true}
      items: {range: Item, multivalued: true, inlined: true, inlined_as_list: true}
      conditions: {range: Condition, multivalued: true, inlined: true, inlined_as_list: true}
      whereClauses: {range: WhereClause, multivalued: true, inlined: true, inlined_as_list: true}
      methods: {range: Method, multivalued: true, inlined: true, inlined_as_list: true}
      analyses: {range: Analysis, multivalued: true, inlined: true, inlined_as_list: true}
      codeLists: {range: CodeList, multivalued: true, inlined: true, inlined_as_list: true}
      codings: {range: Coding, multivalued: true, inlined: true, inlined_as_list: true}
      concepts: {range: ReifiedConcept, multivalued: true}
      relationships: {range: Relationship, multivalued: true, inlined: true, inlined_as_list: true}
      dictionaries: {range: Dictionary, multivalued: true, inlined: true, inlined_as_list: true}
      standards: {range: Standard, multivalued: true, inlined: true, inlined_as_list: true}
      annotatedCRFs: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
      resources: {any_of: [{range: DocumentReference}, {range: Resource}], multivalued: true, inlined: true, inlined_as_list: true}
      dataProducts: {range: DataProduct, multivalued: true, inlined: true, inlined_as_list: true}
      displays: {range: Display, multivalued: true, inlined: true, inlined_as_list: true}
  Item:
    is_a: GovernedElement
    mixins: [IsODMItem, Formatted]
    close_mappings: ["odm:ItemRef", "odm:ItemDef", "qb:ComponentSpecification", "sdmx:DataAttribute", "sdmx:MetadataAttribute"]
    narrow_mappings: ["fhir:StructureDefinition/variable", "fhir:Questionnaire/item", "qb:ComponentProperty", "omop:Field", "omop:DerivedColumn"]
    related_mappings: ["usdm:BiomedicalConceptProperty", "usdm:DerivationConceptProperty", "usdm:AnalysisConceptProperty", "fhir:ElementDefinition", "qb:Measure", "qb:Attribute", "sdmx:Concept", "sdmx:Component", "sdmx:Representation", "osb:sdtm_variable", "osb:specimen", "osb:unit_dimension", "osb:std_unit"]
    attributes:
      dataType: {range: DataType, required: true}
      length: {range: integer}
      codeList: {range: CodeList}
      method: {range: Method}
      rangeChecks: {range: RangeCheck, multivalued: true, inlined: true, inlined_as_list: true}
      applicableWhen: {range: WhereClause, multivalued: true, inlined: false, close_mappings: ["fhir:StructureDefinition/context"]}
      origin: {range: Origin, multivalued: true, inlined: true, inlined_as_list: true}
      conceptProperty: {range: ConceptProperty}
  ItemGroup:
    is_a: GovernedElement
    mixins: [IsProfile, IsODMStandard]
    close_mappings: ["odm:ItemGroupDef", "odm:ItemGroupRef", "osb:ActivityInstance"]
    narrow_mappings: ["fhir:StructureDefinition", "fhir:ViewDefinition", "fhir:Questionnaire", "omop:Table", "qb:DataStructureDefinition", "sdmx:DataStructureDefinition", "sdmx:MetaDataStructureDefinition"]
    related_mappings: ["qb:Dataset", "qb:Observation", "qb:ObservationGroup", "qb:Slice", "osb:Activity"]
    attributes:
      domain: {range: string}
      structure: {any_of: [{range: string}, {range: TranslatedText}]}
      isReferenceData: {range: boolean}
      type: {range: ItemGroupType}
      items: {range: Item, multivalued: true, inlined: true, inlined_as_list: true, close_mappings: ["fhir:StructureDefinition/snapshot", "fhir:StructureDefinition/differential"]}
      keySequence: {range: Item, multivalued: true, close_mappings: ["odm:ItemRef.KeySequence", "sdmx:DimensionDescriptor"]}
      slices: {range: ItemGroup, multivalued: true, inlined: true, inlined_as_list: true}
      implementsConcept: {range: ReifiedConcept}
      applicableWhen: {range: WhereClause, multivalued: true, inlined: false, close_mappings: ["fhir:StructureDefinition/context"]}
      hasNoData: {range: boolean}
      observationClass: {range: DefClass, required: false}
  DefClass:
    attributes:
      name: {range: string, required: true}
      subClasses: {range: SubClass, required: false, multivalued: true, inlined: true, inlined_as_list: true}
  SubClass:
    attributes:
      name: {range: string, required: true}
      parentClass: {range: string, required: false}
      subClasses: {range: SubClass, required: false, multivalued: true, inlined: true, inlined_as_list: true}
  Relationship:
    is_a: IdentifiableElement
    related_mappings: ["sdmx:ConceptSchemeMap"]
    attributes:
      subject: {any_of: [{range: IdentifiableElement}, {range: GovernedElement}], required: true}
      object: {any_of: [{range: IdentifiableElement}, {range: GovernedElement}], required: true}
      predicateTerm: {range: PredicateTermEnum, required: true}
      linkingPhrase: {range: LinkingPhraseEnum, required: true}
  Translation:
    exact_mappings: ["odm:TranslatedText", "sdmx:InternationalString"]
    attributes:
      language: {range: string, required: true}
      value: {range: string, required: true}
  TranslatedText:
    attributes:
      translations: {range: Translation, multivalued: true, inlined: true, inlined_as_list: true}
  CodeList:
    is_a: GovernedElement
    mixins: [Versioned, IsODMStandard]
    exact_mappings: ["odm:CodeList", "omop:Vocabulary", "fhir:ValueSet"]
    close_mappings: ["skos:Collection", "sdmx:ItemScheme", "qb:codeList"]
    narrow_mappings: ["sdmx:Codelist", "sdmx:ValueList", "sdmx:ConceptScheme"]
    related_mappings: ["usdm:BiomedicalConceptProperty/responseCodes"]
    attributes:
      dataType: {range: DataType}
      formatName: {range: string}
      codeListItems: {range: CodeListItem, multivalued: true, inlined: true, inlined_as_list: true}
      externalCodeList: {range: Resource}
  CodeListItem:
    exact_mappings: ["odm:CodeListItem"]
    close_mappings: ["usdm:AliasCode", "usdm:ResponseCode", "fhir:CodeableConcept", "omop:Concept"]
    narrow_mappings: ["sdmx:Code", "sdmx:ValueItem"]
    attributes:
      codedValue: {range: string, required: true}
      decode: {range: string}
      description: {any_of: [{range: string}, {range: TranslatedText}]}
      coding: {range: Coding, inlined: true}
      aliases: {any_of: [{range: string}, {range: TranslatedText}], multivalued: true}
      weight: {range: decimal}
      other: {range: boolean}
  Comment:
    is_a: GovernedElement
    exact_mappings: ["odm:CommentDef", "usdm:CommentAnnotation", "fhir:Annotation", "sdmx:Annotation"]
    attributes:
      text: {any_of: [{range: string}, {range: TranslatedText}], required: true}
      documents: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
  Coding:
    exact_mappings: ["odm:Coding", "usdm:Code", "fhir:Coding"]
    close_mappings: ["omop:Concept", "skos:Concept", "skos:Label", "sdmx:Code", "sdmx:Concept", "sdmx:ISOConceptReference"]
    attributes:
      code: {range: string, required: true}
      decode: {any_of: [{range: string}, {range: TranslatedText}], exact_mappings: ["skos:prefLabel"]}
      codeSystem: {range: string, required: true}
      codeSystemVersion: {range: string}
      aliasType: {range: AliasPredicate}
  Dictionary:
    is_a: IdentifiableElement
    mixins: [Versioned]
    attributes:
      terms: {range: Coding, multivalued: true, inlined: true, inlined_as_list: true}
      publishedBy: {any_of: [{range: Organization}, {range: string}]}
  ReifiedConcept:
    is_a: GovernedElement
    mixins: [Versioned]
    close_mappings: ["sdmx:MetaDataStructureDefinition", "sdmx:Concept", "osb:Activity"]
    narrow_mappings: ["usdm:BiomedicalConcept", "usdm:AnalysisConcept", "usdm:DerivationConcept"]
    related_mappings: ["osb:ActivityInstance", "osb:assm_group", "osb:assm_subgroup"]
    attributes:
      properties: {range: ConceptProperty, multivalued: true, inlined: true, inlined_as_list: true}
  ConceptProperty:
    is_a: GovernedElement
    close_mappings: ["sdmx:MetaDataAttribute", "sdmx:Concept"]
    narrow_mappings: ["usdm:BiomedicalConceptProperty", "usdm:DerivationConceptProperty", "usdm:AnalysisConceptProperty"]
    related_mappings: ["osb:sdtm_variable", "osb:specimen", "osb:unit_dimension", "osb:std_unit", "osb:laterality", "osb:location", "osb:position"]
    attributes:
      minOccurs: {range: integer}
      maxOccurs: {range: integer}
      codeList: {range: CodeList}
  WhereClause:
    is_a: GovernedElement
    close_mappings: ["sdmx:AttachmentConstraint"]
    related_mappings: ["fhir:StructureDefinition/context", "qb:ObservationGroup", "qb:Slice", "sdmx:CubeRegion", "sdmx:MetadataTargetRegion"]
    attributes:
      conditions: {range: Condition, multivalued: true, inlined: false}
  Condition:
    is_a: GovernedElement
    close_mappings: ["odm:ConditionDef", "usdm:Condition"]
    related_mappings: ["fhir:Expression", "qb:SliceKey", "sdmx:DataConstraint", "sdmx:MetaDataConstraint", "sdmx:DataKeySet"]
    attributes:
      rangeChecks: {range: RangeCheck, multivalued: true, inlined: true, inlined_as_list: true}
      implementsCondition: {}
      expressions: {range: FormalExpression, multivalued: true, inlined: true, inlined_as_list: true}
      operator: {range: LogicalOperator, required: false}
      conditions: {range: Condition, multivalued: true, inlined: false}
  RangeCheck:
    related_mappings: ["qb:SliceKey", "sdmx:DataKey"]
    attributes:
      comparator: {range: Comparator}
      checkValues: {range: string, multivalued: true, inlined: true, inlined_as_list: true}
      item: {any_of: [{range: Item}, {range: Dimension}, {range: Measure}, {range: DataAttribute}]}
      softHard: {range: SoftHard}
      expressions: {range: FormalExpression, multivalued: true, inlined: true, inlined_as_list: true}
      operator: {range: LogicalOperator, required: false}
  FormalExpression:
    is_a: IdentifiableElement
    exact_mappings: ["odm:FormalExpression", "odm:FormalExpressionRef", "fhir:Expression"]
    attributes:
      context: {range: string, exact_mappings: ["fhir:Expression/language"]}
      expression: {range: string, required: true}
      returnType: {range: string}
      parameters: {range: Parameter, multivalued: true, inlined: true, inlined_as_list: true}
      returnValue: {range: ReturnValue}
      externalCodeLibs: {range: Resource, multivalued: true}
  Method:
    is_a: GovernedElement
    exact_mappings: ["odm:MethodRef", "odm:MethodDef"]
    close_mappings: ["fhir:Expression", "omop:Transformation"]
    attributes:
      type: {range: MethodType}
      expressions: {range: FormalExpression, multivalued: true, inlined: true, inlined_as_list: true}
      documents: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
      implementsConcept: {range: ReifiedConcept, inlined: false}
  SourceItem:
    attributes:
      item: {range: Item, inlined: false}
      document: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
      resource: {any_of: [{range: Resource}, {range: string}], multivalued: true, inlined: false}
      coding: {range: Coding, multivalued: true, inlined: true, inlined_as_list: true}
  Parameter:
    is_a: IdentifiableElement
    attributes:
      dataType: {range: DataType}
      codeList: {range: CodeList, multivalued: true}
      value: {range: string}
      defaultValue: {range: string}
      items: {any_of: [{range: Item}, {range: Dimension}, {range: Measure}, {range: DataAttribute}], multivalued: true, inlined: false}
      conceptProperty: {range: ConceptProperty, multivalued: true, inlined: false}
      applicableWhen: {range: WhereClause, multivalued: true, inlined: false}
      conditions: {range: Condition, multivalued: true, inlined: false}
      required: {range: boolean}
  ReturnValue:
    is_a: IdentifiableElement
    attributes:
      dataType: {range: DataType}
      valueList: {range: string, multivalued: true}
  Origin:
    attributes:
      type: {range: OriginType}
      source: {range: OriginSource}
      sourceItems: {range: SourceItem, multivalued: true, inlined: true, inlined_as_list: true}
      documents: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
  SiteOrSponsorComment:
    is_a: GovernedElement
    attributes:
      text: {any_of: [{range: string}, {range: TranslatedText}], required: true}
      sourceType: {range: OriginSource}
      source: {any_of: [{range: User}, {range: Organization}, {range: string}]}
  User:
    is_a: IdentifiableElement
    exact_mappings: ["odm:User"]
    broad_mappings: ["prov:Agent"]
    attributes:
      userType: {range: UserType}
      userName: {range: string}
      fullName: {range: string}
      organization: {range: Organization, close_mappings: ["prov:actedOnBehalfOf"]}
  Organization:
    is_a: IdentifiableElement
    exact_mappings: ["odm:Organization", "usdm:Organization", "sdmx:Organisation"]
    broad_mappings: ["prov:Agent"]
    attributes:
      role: {range: string}
      type: {range: OrganizationType}
      location: {range: string}
      address: {range: string}
      partOfOrganization: {range: Organization}
  Standard:
    is_a: IdentifiableElement
    exact_mappings: ["odm:Standard"]
    attributes:
      name: {range: StandardName}
      type: {range: StandardType}
      publishingSet: {range: PublishingSet}
      version: {range: string}
      status: {range: StandardStatus}
  Resource:
    is_a: IdentifiableElement
    mixins: [Versioned]
    close_mappings: ["odm:Resource"]
    attributes:
      resourceType: {range: string, required: false}
      attribute: {range: string}
      selection: {range: FormalExpression, multivalued: true, inlined: true, inlined_as_list: true}
  DocumentReference:
    is_a: IdentifiableElement
    mixins: [Versioned]
    attributes:
      title: {range: string}
      leafID: {range: string}
      pages: {range: integer, required: false, multivalued: true}
      relationship: {range: string, required: false}
  Timing:
    is_a: IdentifiableElement
    exact_mappings: ["usdm:Timing"]
    narrow_mappings: ["omop:Observation_period", "omop:Drug_era", "omop:Condition_era", "omop:Procedure_era", "fhir:Period", "fhir:Age", "fhir:Duration"]
    broad_mappings: ["fhir:Timing"]
    attributes:
      type: {range: TimingType, required: true}
      isNominal: {range: boolean}
      value: {range: string, required: true}
      relativeTo: {range: NominalOccurrence}
      relativeFrom: {range: NominalOccurrence}
      windowLower: {range: datetime}
      windowUpper: {range: datetime}
      recalled: {range: boolean}
      frequency: {range: string}
      imputation: {range: Method}
  NominalOccurrence:
    is_a: GovernedElement
    narrow_mappings: ["usdm:ScheduledInstance", "usdm:Encounter", "usdm:InterCurrentEvent", "fhir:PlanDefinition/action", "fhir:ActivityDefinition", "fhir:Encounter", "fhir:AdverseEvent", "omop:Visit_occurrence", "omop:Condition_occurrence", "omop:Procedure_occurrence"]
    attributes:
      timing: {range: Timing, required: true}
      event: {range: string, required: false}
      condition: {range: Condition, multivalued: true}
  DataStructureDefinition:
    is_a: ItemGroup
    close_mappings: ["sdmx:DataStructureDefinition", "qb:DataStructureDefinition"]
    attributes:
      dimensions: {range: Dimension, multivalued: true}
      measures: {range: Measure, multivalued: true}
      attributes: {range: DataAttribute, multivalued: true}
      grouping: {range: ComponentList}
      evolvingStructure: {range: boolean}
  Dataflow:
    is_a: GovernedElement
    mixins: [Versioned]
    close_mappings: ["sdmx:Dataflow"]
    related_mappings: ["dprod:Distribution", "dcat:Distribution", "dprod:DataService", "dcat:DataService"]
    attributes:
      structure: {range: DataStructureDefinition, required: true}
      dimensionConstraint: {range: Dimension, multivalued: true}
      analysisMethod: {range: Analysis}
  IsSdmxDataset:
    mixin: true
    attributes:
      action: {}
      reportingBegin: {}
      reportingEnd: {}
      dataExtractionDate: {}
      validFrom: {}
      validTo: {}
      publicationYear: {}
      publicationPeriod: {}
  Dataset:
    is_a: IdentifiableElement
    mixins: [Versioned, IsProfile, IsSdmxDataset]
    close_mappings: ["qb:Dataset", "sdmx:Dataset", "dprod:Dataset", "dcat:Dataset"]
    narrow_mappings: ["sdmx:JsonDataset", "sdmx:CsvDataset", "sdmx:StructureSpecificDataset"]
    attributes:
      describedBy: {range: Dataflow}
      structuredBy: {range: DataStructureDefinition}
      publishedBy: {any_of: [{range: Organization}, {range: string}]}
      keys: {any_of: [{range: SeriesKey}, {range: GroupKey}], required: true, multivalued: true, inlined: true, inlined_as_list: true}
      datasetType: {}
      distribution: {range: Distribution, multivalued: true, inlined: true, inlined_as_list: true, exact_mappings: ["dcat:distribution"]}
      conformsTo: {close_mappings: ["dcterms:conformsTo"]}
      hasPolicy: {multivalued: true, inlined: true, inlined_as_list: true}
      informationSensitivityClassification: {}
  DatasetKey:
    abstract: true
    exact_mappings: ["sdmx:Key"]
    attributes:
      describedBy: {any_of: [{range: Dimension}, {range: ComponentList}]}
      keyValues: {}
      attributeValues: {}
  GroupKey:
    is_a: DatasetKey
    exact_mappings: ["sdmx:GroupKey"]
  SeriesKey:
    is_a: DatasetKey
    exact_mappings: ["sdmx:SeriesKey"]
  CubeComponent:
    is_a: GovernedElement
    abstract: true
    exact_mappings: ["sdmx:Component"]
    attributes:
      item: {range: Item, required: true}
      role: {}
      missingHandling: {range: Method}
      imputation: {range: Method}
  Measure:
    is_a: CubeComponent
    exact_mappings: ["qb:MeasureProperty", "sdmx:Measure"]
  Dimension:
    is_a: CubeComponent
    exact_mappings: ["qb:DimensionProperty", "sdmx:Dimension"]
    narrow_mappings: ["sdmx:MeasureDimension", "sdmx:TimeDimension"]
    broad_mappings: ["sdmx:DataAttribute"]
  DataAttribute:
    is_a: CubeComponent
    exact_mappings: ["qb:AttributeProperty", "sdmx:DataAttribute"]
  ComponentList:
    is_a: IdentifiableElement
    exact_mappings: ["sdmx:ComponentList"]
    attributes:
      components: {any_of: [{range: Measure}, {range: Dimension}, {range: DataAttribute}], multivalued: true, inlined: true, inlined_as_list: true}
  MeasureRelationship:
    exact_mappings: ["sdmx:MeasureRelationship"]
    attributes:
      measure: {range: Measure}
      attribute: {range: DataAttribute}
  DataflowRelationship:
    exact_mappings: ["sdmx:DataflowRelationship"]
    attributes:
      dataFlow: {range: Dataflow}
      attribute: {range: DataAttribute}
  GroupRelationship:
    exact_mappings: ["sdmx:GroupRelationship"]
    attributes:
      groupKey: {range: ComponentList, exact_mappings: ["sdmx:GroupDimensionDescriptor"]}
      attribute: {range: DataAttribute}
  DimensionRelationship:
    exact_mappings: ["sdmx:DimensionRelationship"]
    attributes:
      dimensions: {range: Dimension, multivalued: true, exact_mappings: ["sdmx:DimensionDescriptor"]}
      groupKey: {range: ComponentList, exact_mappings: ["sdmx:GroupDimensionDescriptor"]}
      attribute: {range: DataAttribute}
  ObservationRelationship:
    exact_mappings: ["sdmx:ObservationRelationship"]
    attributes:
      item: {range: Item, exact_mappings: ["sdmx:ObservationDescriptor"]}
      attribute: {range: DataAttribute}
  DataProduct:
    is_a: GovernedElement
    mixins: [Versioned]
    exact_mappings: ["dprod:DataProduct", "dcat:DataService"]
    attributes:
      dataProductOwner: {any_of: [{range: User}, {range: Organization}, {range: string}], exact_mappings: ["prov:wasAttributedTo"]}
      domain: {}
      lifecycleStatus: {range: DataProductLifecycleStatus}
      inputPort: {range: DataService, multivalued: true, inlined: true, inlined_as_list: true}
      outputPort: {range: DataService, multivalued: true, inlined: true, inlined_as_list: true}
      inputDataflow: {range: Dataflow, multivalued: true, inlined: true, inlined_as_list: true, close_mappings: ["dcat:distribution"]}
      outputDataflow: {range: Dataflow, multivalued: true, inlined: true, inlined_as_list: true, close_mappings: ["dcat:distribution"]}
      inputDataset: {range: Dataset, multivalued: true, inlined: true, inlined_as_list: true}
      outputDataset: {range: Dataset, multivalued: true, inlined: true, inlined_as_list: true}
      hasPolicy: {multivalued: true, inlined: true, inlined_as_list: true}
  Distribution:
    exact_mappings: ["dprod:Distribution", "dcat:Distribution"]
    narrow_mappings: ["sdmx:JsonDataset", "sdmx:CsvDataset", "sdmx:StructureSpecificDataset"]
    attributes:
      accessService: {range: DataService}
      conformsTo: {any_of: [{range: string}, {range: DataStructureDefinition}]}
      isDistributionOf: {range: Dataset}
      format: {}
  DataService:
    is_a: Resource
    exact_mappings: ["dprod:DataService", "dcat:DataService"]
    attributes:
      isAccessServiceOf: {range: Distribution}
      protocol: {}
      securitySchemaType: {}
  DataProvider:
    is_a: Organization
    close_mappings: ["sdmx:DataProvider"]
    attributes:
      providesDataFor: {range: Dataflow, multivalued: true}
      provisionAgreements: {range: ProvisionAgreement, multivalued: true}
      source: {range: Resource, multivalued: true}
  ProvisionAgreement:
    is_a: GovernedElement
    mixins: [Versioned]
    close_mappings: ["sdmx:ProvisionAgreement"]
    attributes:
      provider: {range: DataProvider}
      consumer: {any_of: [{range: DataProduct}, {range: Organization}, {range: string}]}
      dataFlow: {range: Dataflow}
      source: {range: Resource}
  Analysis:
    is_a: Method
    mixins: [Versioned]
    attributes:
      analysisReason: {}
      analysisPurpose: {}
      analysisMethod: {range: Method}
      applicableWhen: {range: WhereClause, multivalued: true, inlined: false}
      inputData: {any_of: [{range: ItemGroup}, {range: Dataset}], multivalued: true, inlined: false}
  Display:
    is_a: GovernedElement
    mixins: [Versioned]
    attributes:
      analysis: {range: Analysis}
      displayType: {}
      location: {range: DocumentReference, multivalued: true, inlined: true, inlined_as_list: true}
enums:
  AliasPredicate:
    permissible_values:
      EXACT_SYNONYM: {meaning: "skos:exactMatch"}
      RELATED_SYNONYM: {meaning: "skos:relatedMatch"}
      BROAD_SYNONYM: {meaning: "skos:broaderMatch"}
      NARROW_SYNONYM: {meaning: "skos:narrowerMatch"}
  Comparator:
    permissible_values:
      LT: {}
      LE: {}
      GT: {}
      GE: {}
      EQ: {}
      NE: {}
      IN: {}
      NOTIN: {}
  UserType:
    permissible_values:
      Sponsor: {}
      Investigator: {}
      Lab: {}
      Other: {}
      Subject: {}
      Monitor: {}
      Data analyst: {}
      Care provider: {}
      Assessor: {}
  OrganizationType:
    permissible_values:
      Sponsor: {}
      Site: {}
      CRO: {}
      Lab: {}
      TechnologyProvider: {}
      Other: {}
  SoftHard:
    permissible_values:
      Soft: {}
      Hard: {}
  MethodType:
    permissible_values:
      Computation: {}
      Imputation: {}
      Transformation: {}
      Analysis: {}
      Display: {}
  DataType:
    permissible_values:
      text: {}
      integer: {}
      float: {}
      date: {}
      time: {}
      datetime: {}
      boolean: {}
      double: {}
      hex: {}
      base64: {}
      hexBinary: {}
      durationDatetime: {}
  OriginType:
    permissible_values:
      Assigned: {meaning: "ncit:C170547"}
      Collected: {meaning: "ncit:C170548"}
      Derived: {meaning: "ncit:C170549"}
      Not Available: {meaning: "ncit:C126101"}
      Other: {}
      Predecessor: {meaning: "ncit:C170550"}
      Protocol: {meaning: "ncit:C170551"}
  OriginSource:
    permissible_values:
      Investigator: {meaning: "ncit:C25936"}
      Sponsor: {meaning: "ncit:C70793"}
      Subject: {meaning: "ncit:C41189"}
      Vendor: {meaning: "ncit:C68608"}
  ItemGroupType:
    permissible_values:
      DataCube: {}
      Table: {}
      Object: {}
      DatasetSpecialization: {}
      ValueList: {}
      Section: {}
      Form: {}
  TimingType:
    permissible_values:
      After: {meaning: "ncit:C201356"}
      Before: {meaning: "ncit:C201357"}
      Fixed: {meaning: "ncit:C201358"}
  LinkingPhraseEnum:
    permissible_values:
      assesses seriousness of: {}
      assesses the severity of: {}
      associates the tumor identified in: {}
      decodes the value in: {}
      describes actions taken: {}
      describes relationship of: {}
      describes the outcome of: {}
      further describes the test in: {}
      further specifies the anatomical location in: {}
      groups tumor assessments used in overall response identified by: {}
      groups values in: {}
      "groups, within an individual subject, values in": {}
      identifies a pattern of: {}
      identifies an observation described by: {}
      identifies overall response supported by tumor assessments identified by: {}
      identifies the image from the procedure in: {}
      identifies the tumor found by the test in: {}
      indicates occurrence of the value in: {}
      indicates pre-specification of the value in: {}
      indicates severity of: {}
      indicates the previous irradiation status of the tumor identified by: {}
      indicates the progression status of the previous irradiated tumor identified by: {}
      is a dictionary-derived term for the value in: {}
      is a dictionary-derived class code for the value in: {}
      is a dictionary-derived class name for the value in: {}
      is decoded by the value in: {}
      is original text for: {}
      is the administered amount of the treatment in: {}
      is the administration anatomical location for the treatment in: {}
      is the aspect of the event used to define the date in: {}
      is the clinical significance interpretation for: {}
      is the code for the value in: {}
      is the dictionary code for the test in: {}
      is the dictionary-derived term for the value in: {}
      is the dictionary-derived class code for the value in: {}
      is the dictionary-derived class name for the value in: {}
      is the duration for: {}
      is the end date for: {}
      is the epoch of the performance of the test in: {}
      is the frequency of administration of the amount in: {}
      is the identifier for the source data used in the performance of the test in: {}
      is the material type of the subject of the activity in: {}
      is the medical condition that is the reason for the treatment in: {}
      is the method for the test in: {}
      is the part of the body through which is administered the treatment in: {}
      is the physical form of the product in: {}
      is the result of the test in: {}
      is the role of the assessor who performed the test in: {}
      is the specimen tested in: {}
      is the start date for: {}
      is the subject position during performance of the test in: {}
      "is the subject's fasting status during the performance of the test in": {}
      is the unit for the value in: {}
      is the unit for: {}
      specifies the anatomical location in: {}
      specifies the anatomical location of: {}
      specifies the anatomical location of the performance of the test in: {}
      specifies the anatomical location of the tumor identified by: {}
      specifies the severity of: {}
      values are grouped by: {}
      was the subject position during performance of the test in: {}
      identifies the reference used in the genomic test in: {}
      indicates heritability of the genetic variant in: {}
      is an identifier for a published reference for the genetic variant in: {}
      "is an identifier for the copy, on one of two homologous chromosones, of the genetic variant in": {}
      is an identifier for the genetic sequence of the genetic entity represented by: {}
      is the chromosome that is the position of the result in: {}
      is the clinical trial or treatment setting for: {}
      is the date of occurrence: {}
      is the date of occurrence for: {}
      is the intended disease outcome for: {}
      is the method of secondary analysis of results in: {}
      "is the numeric location, within a chromosone, genetic entity, or genetic sub-region, of the result in": {}
      is the symbol for the genomic entity that is the position of the result in: {}
      is the type of genomic entity that is the position of the result in: {}
      is the genetic sub-location of the result in: {}
      is the object of the observation in: {}
      is an identifier for the evaluator with the role in: {}
      is the severity of the toxicity in: {}
      is a grouping of values in: {}
      is the textual description of the intended dose regimen for: {}
      is the reason for stopping administration of: {}
      is the value of the property identified by: {}
      is the name of the reference terminology for: {}
      is the version of the reference terminology in: {}
  PredicateTermEnum:
    permissible_values:
      ASSESSES: {}
      CLASSIFIES: {}
      DECODES: {}
      DESCRIBES: {}
      GROUPS: {}
      GROUPS_BY: {}
      IDENTIFIES: {}
      IDENTIFIES_OBSERVATION: {}
      IDENTIFIES_PRODUCT_IN: {}
      IDENTIFIES_TUMOR_IN: {}
      INDICATES: {}
      IS_ATTRIBUTE_FOR: {}
      IS_DECODED_BY: {}
      IS_DERIVED_FROM: {}
      IS_EPOCH_OF: {}
      IS_GROUPED_BY: {}
      IS_INDICATOR_FOR: {}
      IS_ORIGINAL_TEXT_FOR: {}
      IS_POSITION_FOR: {}
      IS_REASON_FOR: {}
      IS_RESULT_OF: {}
      IS_SPECIMEN_TESTED_IN: {}
      IS_SUBJECT_STATE_FOR: {}
      IS_TIMING_FOR: {}
      IS_UNIT_FOR: {}
      PERFORMED: {}
      PERFORMS: {}
      QUALIFIES: {}
      SPECIFIES: {}
      IS_VALUE_OF: {}
      IS_REFERENCE_TERMINOLOGY_FOR: {}
  DataProductLifecycleStatus:
    permissible_values:
      Ideation: {}
      Design: {}
      Build: {}
      Deploy: {}
      Consume: {}
  StandardName:
    permissible_values:
      ADaMIG: {}
      BIMO: {}
      CDISC/NCI: {}
      SDTMIG: {}
      SDTMIG-AP: {}
      SDTMIG-MD: {}
      SENDIG: {}
      SENDIG-AR: {}
      SENDIG-DART: {}
      SENDIG-GENETOX: {}
  StandardType:
    permissible_values:
      CT: {}
      IG: {}
  PublishingSet:
    permissible_values:
      ADaM: {}
      CDASH: {}
      DEFINE-XML: {}
      SDTM: {}
      SEND: {}
  StandardStatus:
    permissible_values:
      DRAFT: {}
      FINAL: {}
  LogicalOperator:
    permissible_values:
      EXPRESSION: {}
      AND: {}
      OR: {}
      NOT: {}
