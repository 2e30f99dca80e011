# Written by `cargo xtask`; do not edit.
# Facts from CDISC's Unified Study Definitions Model; codes and terms from the NCI Thesaurus.
id: "urn:trialgraph:model:usdm-4"
name: usdm-4
title: USDM 4
prefixes:
  linkml: "https://w3id.org/linkml/"
  usdm: "https://cdisc.org/usdm/"
  ncit: "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#"
default_prefix: usdm
default_range: string
imports: ["linkml:types"]
classes:
  Abbreviation:
    title: Abbreviation
    exact_mappings: ["ncit:C42610"]
    attributes:
      id: {range: string, identifier: true, required: true}
      abbreviatedText: {range: string, required: true, title: Text Abbreviation Value, exact_mappings: ["ncit:C215487"]}
      expandedText: {range: string, required: true, title: Abbreviation Long Name, exact_mappings: ["ncit:C215569"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Abbreviation Notes, exact_mappings: ["ncit:C215570"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Activity:
    title: Study Activity
    exact_mappings: ["ncit:C71473"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Activity Name, exact_mappings: ["ncit:C188842"]}
      label: {range: string, title: Study Activity Label, exact_mappings: ["ncit:C207458"]}
      description: {range: string, title: Study Activity Description, exact_mappings: ["ncit:C70960"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Activity Notes, exact_mappings: ["ncit:C215519"]}
      definedProcedures: {range: Procedure, multivalued: true, inlined_as_list: true}
      biomedicalConceptIds: {range: BiomedicalConcept, multivalued: true}
      nextId: {range: Activity}
      timelineId: {range: ScheduleTimeline}
      childIds: {range: Activity, multivalued: true}
      previousId: {range: Activity}
      bcSurrogateIds: {range: BiomedicalConceptSurrogate, multivalued: true}
      bcCategoryIds: {range: BiomedicalConceptCategory, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Address:
    title: Address
    exact_mappings: ["ncit:C25407"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, title: Address Full Text, exact_mappings: ["ncit:C201311"]}
      lines: {range: string, multivalued: true, title: Address Line, exact_mappings: ["ncit:C25690"]}
      district: {range: string, title: District, exact_mappings: ["ncit:C176229"]}
      city: {range: string, title: City, exact_mappings: ["ncit:C25160"]}
      postalCode: {range: string, title: Postal Code, exact_mappings: ["ncit:C25621"]}
      state: {range: string, title: State, exact_mappings: ["ncit:C87194"]}
      country: {range: Code, inlined: true, title: Country, exact_mappings: ["ncit:C25464"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AdministrableProduct:
    title: Administrable Product
    exact_mappings: ["ncit:C215492"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Administrable Product Definition Name, exact_mappings: ["ncit:C215573"]}
      label: {range: string, title: Administrable Product Definition Label, exact_mappings: ["ncit:C215575"]}
      description: {range: string, title: Administrable Product Definition Description, exact_mappings: ["ncit:C215574"]}
      administrableDoseForm: {range: AliasCode, required: true, inlined: true, title: Administrable Product Dose Form, exact_mappings: ["ncit:C215576"]}
      sourcing: {range: Code, inlined: true, title: Administrable Product Sourcing, exact_mappings: ["ncit:C215578"]}
      productDesignation: {range: Code, required: true, inlined: true, title: Administrable Product Product Designation, exact_mappings: ["ncit:C215579"]}
      pharmacologicClass: {range: Code, inlined: true, title: Administrable Product Pharmacologic Class, exact_mappings: ["ncit:C215577"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Administrable Product Notes, exact_mappings: ["ncit:C215580"]}
      identifiers: {range: AdministrableProductIdentifier, multivalued: true, inlined_as_list: true}
      properties: {range: AdministrableProductProperty, multivalued: true, inlined_as_list: true}
      ingredients: {range: Ingredient, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AdministrableProductIdentifier:
    title: Administrable Product Identifier
    exact_mappings: ["ncit:C215493"]
    is_a: Identifier
    attributes:
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AdministrableProductProperty:
    title: Administrable Product Property
    exact_mappings: ["ncit:C215494"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Administrable Product Property Name, exact_mappings: ["ncit:C215582"]}
      type: {range: Code, required: true, inlined: true, title: Administrable Product Property Type, exact_mappings: ["ncit:C215585"]}
      text: {range: string, required: true, title: Administrable Product Property Text, exact_mappings: ["ncit:C215583"]}
      quantity: {range: Quantity, inlined: true, title: Administrable Product Property Quantity Value, exact_mappings: ["ncit:C215584"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Administration:
    title: Administration
    exact_mappings: ["ncit:C25409"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Administration Name, exact_mappings: ["ncit:C207465"]}
      label: {range: string, title: Administration Label, exact_mappings: ["ncit:C207464"]}
      description: {range: string, title: Administration Description, exact_mappings: ["ncit:C207463"]}
      dose: {range: Quantity, inlined: true, title: Administration Dose, exact_mappings: ["ncit:C167190"]}
      frequency: {range: AliasCode, inlined: true, title: Dosing Frequency, exact_mappings: ["ncit:C89081"]}
      route: {range: AliasCode, inlined: true, title: Route of Administration, exact_mappings: ["ncit:C38114"]}
      duration: {range: Duration, required: true, inlined: true, title: Administration Duration, exact_mappings: ["ncit:C69282"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Administration Notes, exact_mappings: ["ncit:C215544"]}
      administrableProductId: {range: AdministrableProduct}
      medicalDeviceId: {range: MedicalDevice}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AliasCode:
    title: Alias Code
    exact_mappings: ["ncit:C201344"]
    attributes:
      id: {range: string, identifier: true, required: true}
      standardCode: {range: Code, required: true, inlined: true, title: Standard Code, exact_mappings: ["ncit:C215528"]}
      standardCodeAliases: {range: Code, multivalued: true, inlined_as_list: true, title: Standard Code Aliases, exact_mappings: ["ncit:C215529"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AnalysisPopulation:
    title: Analysis Population
    exact_mappings: ["ncit:C188814"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Analysis Population Text, exact_mappings: ["ncit:C207468"]}
      name: {range: string, required: true, title: Analysis Population Name, exact_mappings: ["ncit:C207467"]}
      label: {range: string, title: Analysis Population Label, exact_mappings: ["ncit:C207466"]}
      description: {range: string, title: Analysis Population Description, exact_mappings: ["ncit:C188854"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Analysis Population Notes, exact_mappings: ["ncit:C215525"]}
      subsetOfIds: {range: PopulationDefinition, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  AssignedPerson:
    title: Assigned Person
    exact_mappings: ["ncit:C215496"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Assigned Person Name, exact_mappings: ["ncit:C215596"]}
      label: {range: string, title: Assigned Person Label, exact_mappings: ["ncit:C215598"]}
      description: {range: string, title: Assigned Person Description, exact_mappings: ["ncit:C215597"]}
      personName: {range: PersonName, required: true, inlined: true, title: Assigned Person Person Name, exact_mappings: ["ncit:C216993"]}
      jobTitle: {range: string, required: true, title: Assigned Person Job Title, exact_mappings: ["ncit:C215599"]}
      organizationId: {range: Organization}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  BiomedicalConcept:
    title: Biomedical Concept
    exact_mappings: ["ncit:C201345"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Name, exact_mappings: ["ncit:C201312"]}
      label: {range: string, title: Biomedical Concept Label, exact_mappings: ["ncit:C207470"]}
      synonyms: {range: string, multivalued: true, title: Biomedical Concept Synonym, exact_mappings: ["ncit:C201314"]}
      reference: {range: string, required: true, title: Biomedical Concept Reference, exact_mappings: ["ncit:C201313"]}
      code: {range: AliasCode, required: true, inlined: true, title: Biomedical Concept Concept Code, exact_mappings: ["ncit:C207469"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Biomedical Concept Notes, exact_mappings: ["ncit:C215530"]}
      properties: {range: BiomedicalConceptProperty, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  BiomedicalConceptCategory:
    title: Biomedical Concept Category
    exact_mappings: ["ncit:C201346"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Category Name, exact_mappings: ["ncit:C201317"]}
      label: {range: string, title: Biomedical Concept Category Label, exact_mappings: ["ncit:C207471"]}
      description: {range: string, title: Biomedical Concept Category Description, exact_mappings: ["ncit:C201316"]}
      code: {range: AliasCode, inlined: true, title: Biomedical Concept Category Code, exact_mappings: ["ncit:C201315"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Biomedical Concept Category Notes, exact_mappings: ["ncit:C215533"]}
      memberIds: {range: BiomedicalConcept, multivalued: true}
      childIds: {range: BiomedicalConceptCategory, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  BiomedicalConceptProperty:
    title: Biomedical Concept Property
    exact_mappings: ["ncit:C202493"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Property Name, exact_mappings: ["ncit:C202494"]}
      label: {range: string, title: Biomedical Concept Property Label, exact_mappings: ["ncit:C207472"]}
      isRequired: {range: boolean, required: true, title: Biomedical Concept Property Required Indicator, exact_mappings: ["ncit:C202495"]}
      isEnabled: {range: boolean, required: true, title: Biomedical Concept Property Enabled Indicator, exact_mappings: ["ncit:C202496"]}
      datatype: {range: string, required: true, title: Biomedical Concept Property Response Data Type, exact_mappings: ["ncit:C201319"]}
      code: {range: AliasCode, required: true, inlined: true, title: Biomedical Concept Property Concept Code, exact_mappings: ["ncit:C201318"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Biomedical Concept Property Notes, exact_mappings: ["ncit:C215531"]}
      responseCodes: {range: ResponseCode, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  BiomedicalConceptSurrogate:
    title: Biomedical Concept Surrogate
    exact_mappings: ["ncit:C207590"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Surrogate Name, exact_mappings: ["ncit:C207474"]}
      label: {range: string, title: Biomedical Concept Surrogate Label, exact_mappings: ["ncit:C207473"]}
      description: {range: string, title: Biomedical Concept Surrogate Description, exact_mappings: ["ncit:C201320"]}
      reference: {range: string, title: Biomedical Concept Surrogate Reference, exact_mappings: ["ncit:C201321"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Biomedical Concept Surrogate Notes, exact_mappings: ["ncit:C215532"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  BiospecimenRetention:
    title: Biospecimen Retention
    exact_mappings: ["ncit:C215505"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biospecimen Retention Name, exact_mappings: ["ncit:C215645"]}
      label: {range: string, title: Biospecimen Retention Label, exact_mappings: ["ncit:C215646"]}
      description: {range: string, title: Biospecimen Retention Description, exact_mappings: ["ncit:C181231"]}
      isRetained: {range: boolean, required: true, title: Biospecimen Retention Indicator, exact_mappings: ["ncit:C164620"]}
      includesDNA: {range: boolean, title: Biospecimen Retention Includes DNA Indicator, exact_mappings: ["ncit:C127777"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Characteristic:
    title: Characteristic
    exact_mappings: ["ncit:C25447"]
    is_a: SyntaxTemplate
    attributes:
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Code:
    title: Code
    exact_mappings: ["ncit:C25162"]
    attributes:
      id: {range: string, identifier: true, required: true}
      code: {range: string, required: true, title: Code Value, exact_mappings: ["ncit:C188858"]}
      codeSystem: {range: string, required: true, title: Code System Name, exact_mappings: ["ncit:C188859"]}
      codeSystemVersion: {range: string, required: true, title: Code System Version, exact_mappings: ["ncit:C188868"]}
      decode: {range: string, required: true, title: Decode, exact_mappings: ["ncit:C188861"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  CommentAnnotation:
    title: Comment Annotation
    exact_mappings: ["ncit:C44272"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Comment Annotation Text, exact_mappings: ["ncit:C215555"]}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Comment Annotation Code, exact_mappings: ["ncit:C215556"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Condition:
    title: Condition
    exact_mappings: ["ncit:C25457"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Condition Name, exact_mappings: ["ncit:C207483"]}
      label: {title: Condition Label, exact_mappings: ["ncit:C207482"]}
      description: {title: Condition Description, exact_mappings: ["ncit:C207481"]}
      text: {title: Condition Text, exact_mappings: ["ncit:C207484"]}
      notes: {title: Condition Notes, exact_mappings: ["ncit:C215552"]}
    attributes:
      contextIds: {any_of: [{range: Activity}, {range: ScheduledActivityInstance}], multivalued: true}
      appliesToIds: {any_of: [{range: BiomedicalConceptCategory}, {range: Procedure}, {range: Activity}, {range: BiomedicalConcept}, {range: BiomedicalConceptSurrogate}], multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ConditionAssignment:
    title: Condition Assignment
    exact_mappings: ["ncit:C201335"]
    attributes:
      id: {range: string, identifier: true, required: true}
      condition: {range: string, required: true, title: Logical Condition, exact_mappings: ["ncit:C47953"]}
      conditionTargetId: {range: ScheduledInstance, required: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  DocumentContentReference:
    title: Document Content Reference
    exact_mappings: ["ncit:C215499"]
    attributes:
      id: {range: string, identifier: true, required: true}
      sectionNumber: {range: string, required: true, title: Document Content Reference Section Number, exact_mappings: ["ncit:C215609"]}
      sectionTitle: {range: string, required: true, title: Document Content Reference Section Title, exact_mappings: ["ncit:C215610"]}
      appliesToId: {range: StudyDefinitionDocument, required: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Duration:
    title: Duration
    exact_mappings: ["ncit:C25330"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, title: Duration Text, exact_mappings: ["ncit:C217008"]}
      quantity: {range: QuantityRange, inlined: true, title: Duration Quantity Value, exact_mappings: ["ncit:C217011"]}
      durationWillVary: {range: boolean, required: true, title: Duration Will Vary Indicator, exact_mappings: ["ncit:C217009"]}
      reasonDurationWillVary: {range: string, title: Reason Duration Will Vary, exact_mappings: ["ncit:C217010"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  EligibilityCriterion:
    title: Study Eligibility Criterion
    exact_mappings: ["ncit:C16112"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Eligibility Criterion Name, exact_mappings: ["ncit:C207488"]}
      label: {range: string, title: Study Eligibility Criterion Label, exact_mappings: ["ncit:C207487"]}
      description: {range: string, title: Study Eligibility Criterion Description, exact_mappings: ["ncit:C207486"]}
      identifier: {range: string, required: true, title: Study Eligibility Criterion Identifier, exact_mappings: ["ncit:C207489"]}
      category: {range: Code, required: true, inlined: true, title: Study Eligibility Criterion Category, exact_mappings: ["ncit:C83016"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Eligibility Criterion Notes, exact_mappings: ["ncit:C215537"]}
      criterionItemId: {range: EligibilityCriterionItem, required: true}
      nextId: {range: EligibilityCriterion}
      previousId: {range: EligibilityCriterion}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  EligibilityCriterionItem:
    title: Eligibility Criterion Item
    exact_mappings: ["ncit:C215506"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Eligibility Criterion Item Name, exact_mappings: ["ncit:C215647"]}
      label: {title: Eligibility Criterion Item Label, exact_mappings: ["ncit:C215650"]}
      description: {title: Eligibility Criterion Item Description, exact_mappings: ["ncit:C215649"]}
      text: {title: Eligibility Criterion Item Text, exact_mappings: ["ncit:C215648"]}
      notes: {title: Eligibility Criterion Item Notes, exact_mappings: ["ncit:C215651"]}
    attributes:
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Encounter:
    title: Study Encounter
    exact_mappings: ["ncit:C215488"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Encounter Name, exact_mappings: ["ncit:C171010"]}
      label: {range: string, title: Study Encounter Label, exact_mappings: ["ncit:C207490"]}
      description: {range: string, title: Study Encounter Description, exact_mappings: ["ncit:C188836"]}
      type: {range: Code, required: true, inlined: true, title: Study Encounter Type, exact_mappings: ["ncit:C188839"]}
      environmentalSettings: {range: Code, multivalued: true, inlined_as_list: true, title: Environmental Setting, exact_mappings: ["ncit:C188840"]}
      contactModes: {range: Code, multivalued: true, inlined_as_list: true, title: Contact Mode, exact_mappings: ["ncit:C188841"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Encounter Notes, exact_mappings: ["ncit:C215518"]}
      transitionEndRule: {range: TransitionRule, inlined: true}
      nextId: {range: Encounter}
      transitionStartRule: {range: TransitionRule, inlined: true}
      scheduledAtId: {range: Timing}
      previousId: {range: Encounter}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Endpoint:
    title: Study Endpoint
    exact_mappings: ["ncit:C25212"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Study Endpoint Name, exact_mappings: ["ncit:C207492"]}
      label: {title: Study Endpoint Label, exact_mappings: ["ncit:C207491"]}
      description: {title: Study Endpoint Description, exact_mappings: ["ncit:C188824"]}
      text: {title: Study Endpoint Text, exact_mappings: ["ncit:C207493"]}
      notes: {title: Endpoint Notes, exact_mappings: ["ncit:C215514"]}
    attributes:
      level: {range: Code, required: true, inlined: true, title: Study Endpoint Level, exact_mappings: ["ncit:C188826"]}
      purpose: {range: string, required: true, title: Study Endpoint Purpose Description, exact_mappings: ["ncit:C188825"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Estimand:
    title: Estimand
    exact_mappings: ["ncit:C188813"]
    attributes:
      id: {range: string, identifier: true, required: true}
      populationSummary: {range: string, required: true, title: Population-Level Summary, exact_mappings: ["ncit:C188853"]}
      name: {range: string, required: true, title: Estimand Name, exact_mappings: ["ncit:C215522"]}
      label: {range: string, title: Estimand Label, exact_mappings: ["ncit:C215524"]}
      description: {range: string, title: Estimand Description, exact_mappings: ["ncit:C215523"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Estimand Notes, exact_mappings: ["ncit:C215521"]}
      analysisPopulationId: {range: AnalysisPopulation, required: true}
      variableOfInterestId: {range: Endpoint, required: true}
      intercurrentEvents: {range: IntercurrentEvent, required: true, multivalued: true, inlined_as_list: true}
      interventionIds: {range: StudyIntervention, required: true, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ExtensionAttribute:
    attributes:
      id: {range: string, identifier: true, required: true}
      url: {range: string, required: true}
      valueString: {range: string}
      valueBoolean: {range: boolean}
      valueInteger: {range: integer}
      valueId: {range: string}
      valueQuantity: {range: Quantity, inlined: true}
      valueRange: {range: Range, inlined: true}
      valueCode: {range: Code, inlined: true}
      valueAliasCode: {range: AliasCode, inlined: true}
      valueExtensionClass: {range: ExtensionClass, inlined: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ExtensionClass:
    attributes:
      id: {range: string, identifier: true, required: true}
      url: {range: string, required: true}
      extensionAttributes: {range: ExtensionAttribute, required: true, multivalued: true, inlined_as_list: true}
  GeographicScope:
    title: Geographic Scope
    exact_mappings: ["ncit:C207591"]
    attributes:
      id: {range: string, identifier: true, required: true}
      type: {range: Code, required: true, inlined: true, title: Geographic Scope Type, exact_mappings: ["ncit:C207495"]}
      code: {range: AliasCode, inlined: true, title: Geographic Scope Code, exact_mappings: ["ncit:C207494"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  GovernanceDate:
    title: Study Governance Date
    exact_mappings: ["ncit:C207595"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Governance Date Name, exact_mappings: ["ncit:C207499"]}
      label: {range: string, title: Study Governance Date Label, exact_mappings: ["ncit:C207498"]}
      description: {range: string, title: Study Governance Date Description, exact_mappings: ["ncit:C207497"]}
      type: {range: Code, required: true, inlined: true, title: Study Governance Date Type, exact_mappings: ["ncit:C207496"]}
      dateValue: {range: date, required: true, title: Study Governance Date Value, exact_mappings: ["ncit:C207500"]}
      geographicScopes: {range: GeographicScope, required: true, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Identifier:
    title: Identifier
    exact_mappings: ["ncit:C25364"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Administrable Product Identifier Text, exact_mappings: ["ncit:C215581"]}
      scopeId: {range: Organization, required: true}
  Indication:
    title: Disease/Condition Indication
    exact_mappings: ["ncit:C41184"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Disease/Condition Indication Name, exact_mappings: ["ncit:C207503"]}
      label: {range: string, title: Disease/Condition Indication Label, exact_mappings: ["ncit:C207502"]}
      description: {range: string, title: Disease/Condition Indication Description, exact_mappings: ["ncit:C112038"]}
      isRareDisease: {range: boolean, required: true, title: Disease/Condition Indication Is Rare Disease Indicator, exact_mappings: ["ncit:C207501"]}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Disease/Condition Indication Code, exact_mappings: ["ncit:C188822"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Indication Notes, exact_mappings: ["ncit:C215509"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Ingredient:
    title: Ingredient
    exact_mappings: ["ncit:C51981"]
    attributes:
      id: {range: string, identifier: true, required: true}
      role: {range: Code, required: true, inlined: true, title: Ingredient Role, exact_mappings: ["ncit:C215595"]}
      substance: {range: Substance, required: true, inlined: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  IntercurrentEvent:
    title: Intercurrent Event
    exact_mappings: ["ncit:C188815"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Intercurrent Event Name, exact_mappings: ["ncit:C188855"]}
      label: {title: Intercurrent Event Label, exact_mappings: ["ncit:C207504"]}
      description: {title: Intercurrent Event Description, exact_mappings: ["ncit:C188856"]}
      text: {title: Intercurrent Event Text, exact_mappings: ["ncit:C215526"]}
      notes: {title: Intercurrent Event Notes, exact_mappings: ["ncit:C215527"]}
    attributes:
      strategy: {range: string, required: true, title: Intercurrent Event Strategy, exact_mappings: ["ncit:C188857"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  InterventionalStudyDesign:
    title: Interventional Study Design
    exact_mappings: ["ncit:C215503"]
    is_a: StudyDesign
    attributes:
      model: {range: Code, required: true, inlined: true, title: Intervention Model Type, exact_mappings: ["ncit:C98746"]}
      subTypes: {range: Code, multivalued: true, inlined_as_list: true, title: Trial Type, exact_mappings: ["ncit:C49660"]}
      blindingSchema: {range: AliasCode, inlined: true, title: Trial Blinding Schema, exact_mappings: ["ncit:C49658"]}
      intentTypes: {range: Code, multivalued: true, inlined_as_list: true, title: Trial Intent Type, exact_mappings: ["ncit:C49652"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Masking:
    title: Masking
    exact_mappings: ["ncit:C191278"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Masking Text, exact_mappings: ["ncit:C215553"]}
      isMasked: {range: boolean, required: true, title: Masked Indicator, exact_mappings: ["ncit:C215554"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  MedicalDevice:
    title: Medical Device
    exact_mappings: ["ncit:C16830"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Medical Device Name, exact_mappings: ["ncit:C215614"]}
      label: {range: string, title: Medical Device Label, exact_mappings: ["ncit:C215616"]}
      description: {range: string, title: Medical Device Description, exact_mappings: ["ncit:C215615"]}
      hardwareVersion: {range: string, title: Hardware Version, exact_mappings: ["ncit:C215617"]}
      softwareVersion: {range: string, title: Software Version, exact_mappings: ["ncit:C111093"]}
      sourcing: {range: Code, inlined: true, title: Medical Device Sourcing, exact_mappings: ["ncit:C215619"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Medical Device Notes, exact_mappings: ["ncit:C215618"]}
      embeddedProductId: {range: AdministrableProduct}
      identifiers: {range: MedicalDeviceIdentifier, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  MedicalDeviceIdentifier:
    title: Medical Device Identifier
    exact_mappings: ["ncit:C215501"]
    is_a: Identifier
    slot_usage:
      text: {title: Medical Device Identifier Text, exact_mappings: ["ncit:C215620"]}
    attributes:
      type: {range: Code, required: true, inlined: true, title: Medical Device Identifier Type, exact_mappings: ["ncit:C215621"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  NarrativeContent:
    title: Narrative Content
    exact_mappings: ["ncit:C207592"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Narrative Content Name, exact_mappings: ["ncit:C207507"]}
      sectionNumber: {range: string, title: Narrative Content Section Number, exact_mappings: ["ncit:C207509"]}
      sectionTitle: {range: string, title: Narrative Content Section Title, exact_mappings: ["ncit:C207510"]}
      displaySectionTitle: {range: boolean, required: true, title: Narrative Content Section Title Display Indicator, exact_mappings: ["ncit:C215534"]}
      displaySectionNumber: {range: boolean, required: true, title: Narrative Content Section Number Display Indicator, exact_mappings: ["ncit:C215535"]}
      contentItemId: {range: NarrativeContentItem}
      previousId: {range: NarrativeContent}
      nextId: {range: NarrativeContent}
      childIds: {range: NarrativeContent, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  NarrativeContentItem:
    title: Narrative Content Item
    exact_mappings: ["ncit:C215489"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Narrative Content Item Name, exact_mappings: ["ncit:C215557"]}
      text: {range: string, required: true, title: Narrative Content Item Text, exact_mappings: ["ncit:C215558"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Objective:
    title: Study Objective
    exact_mappings: ["ncit:C142450"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Study Objective Name, exact_mappings: ["ncit:C207512"]}
      label: {title: Study Objective Label, exact_mappings: ["ncit:C207511"]}
      description: {title: Study Objective Description, exact_mappings: ["ncit:C94090"]}
      text: {title: Study Objective Text, exact_mappings: ["ncit:C207513"]}
      notes: {title: Objective Notes, exact_mappings: ["ncit:C215513"]}
    attributes:
      level: {range: Code, required: true, inlined: true, title: Study Objective Level, exact_mappings: ["ncit:C188823"]}
      endpoints: {range: Endpoint, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ObservationalStudyDesign:
    title: Observational Study Design
    exact_mappings: ["ncit:C215504"]
    is_a: StudyDesign
    slot_usage:
      name: {title: Observational Study Design Name, exact_mappings: ["ncit:C215636"]}
      label: {title: Observational Study Design Label, exact_mappings: ["ncit:C215638"]}
      description: {title: Observational Study Design Description, exact_mappings: ["ncit:C215637"]}
      rationale: {title: Observational Study Design Rationale, exact_mappings: ["ncit:C215639"]}
      therapeuticAreas: {title: Observational Study Design Therapeutic Areas, exact_mappings: ["ncit:C215643"]}
      studyType: {title: Observational Study Design Study Type, exact_mappings: ["ncit:C215641"]}
      characteristics: {title: Observational Study Design Characteristics, exact_mappings: ["ncit:C215642"]}
      studyPhase: {title: Observational Study Design Study Phase, exact_mappings: ["ncit:C215640"]}
      notes: {title: Observational Study Design Notes, exact_mappings: ["ncit:C215644"]}
    attributes:
      model: {range: Code, required: true, inlined: true, title: Observation Study Design Model Type, exact_mappings: ["ncit:C147138"]}
      subTypes: {range: Code, multivalued: true, inlined_as_list: true, title: Observational Study Type, exact_mappings: ["ncit:C215635"]}
      timePerspective: {range: Code, required: true, inlined: true, title: Observational Time Perspective, exact_mappings: ["ncit:C126065"]}
      samplingMethod: {range: Code, inlined: true, title: Observational Study Sampling Method, exact_mappings: ["ncit:C126067"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Organization:
    title: Organization
    exact_mappings: ["ncit:C19711"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Organization Name, exact_mappings: ["ncit:C93874"]}
      label: {range: string, title: Organization Label, exact_mappings: ["ncit:C207514"]}
      identifier: {range: string, required: true, title: Organization Identifier, exact_mappings: ["ncit:C93401"]}
      identifierScheme: {range: string, required: true, title: Identifier Provider Organization Name, exact_mappings: ["ncit:C188819"]}
      type: {range: Code, required: true, inlined: true, title: Organization Type, exact_mappings: ["ncit:C188820"]}
      legalAddress: {range: Address, inlined: true}
      managedSites: {range: StudySite, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ParameterMap:
    title: Parameter Map
    exact_mappings: ["ncit:C207456"]
    attributes:
      id: {range: string, identifier: true, required: true}
      tag: {range: string, required: true, title: Programming Tag, exact_mappings: ["ncit:C207515"]}
      reference: {range: string, required: true, title: Programming Tag Reference, exact_mappings: ["ncit:C207516"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  PersonName:
    title: Person Name
    exact_mappings: ["ncit:C25191"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, title: Person Name Text, exact_mappings: ["ncit:C217001"]}
      familyName: {range: string, title: Person Family Name, exact_mappings: ["ncit:C40975"]}
      givenNames: {range: string, multivalued: true, title: Person Given Name, exact_mappings: ["ncit:C40974"]}
      prefixes: {range: string, multivalued: true, title: Person Name Prefix, exact_mappings: ["ncit:C217002"]}
      suffixes: {range: string, multivalued: true, title: Person Name Suffix, exact_mappings: ["ncit:C217003"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  PopulationDefinition:
    title: Population Definition
    exact_mappings: ["ncit:C207593"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Cohort Name, exact_mappings: ["ncit:C207544"]}
      label: {range: string, title: Study Cohort Label, exact_mappings: ["ncit:C207543"]}
      description: {range: string, title: Study Cohort Description, exact_mappings: ["ncit:C207542"]}
      plannedSex: {range: Code, multivalued: true, maximum_cardinality: 2, inlined_as_list: true, title: Study Cohort Planned Sex, exact_mappings: ["ncit:C207541"]}
      includesHealthySubjects: {range: boolean, required: true, title: Study Cohort Includes Healthy Subjects Indicator, exact_mappings: ["ncit:C207480"]}
      plannedAge: {range: Range, inlined: true, title: Study Cohort Planned Age, exact_mappings: ["ncit:C207545"]}
      plannedCompletionNumber: {range: QuantityRange, inlined: true, title: Study Cohort Planned Completion Number, exact_mappings: ["ncit:C207546"]}
      plannedEnrollmentNumber: {range: QuantityRange, inlined: true, title: Study Cohort Planned Enrollment Number, exact_mappings: ["ncit:C207702"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Cohort Notes, exact_mappings: ["ncit:C215547"]}
      criterionIds: {range: EligibilityCriterion, multivalued: true}
  Procedure:
    title: Procedure
    exact_mappings: ["ncit:C98769"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Procedure Name, exact_mappings: ["ncit:C201325"]}
      label: {range: string, title: Procedure Label, exact_mappings: ["ncit:C207524"]}
      description: {range: string, title: Procedure Description, exact_mappings: ["ncit:C201324"]}
      procedureType: {range: string, required: true, title: Procedure Type, exact_mappings: ["ncit:C188848"]}
      code: {range: Code, required: true, inlined: true, title: Procedure Code, exact_mappings: ["ncit:C154626"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Procedure Notes, exact_mappings: ["ncit:C215520"]}
      studyInterventionId: {range: StudyIntervention}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ProductOrganizationRole:
    title: Product Organization Role
    exact_mappings: ["ncit:C215502"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Product Organization Role Name, exact_mappings: ["ncit:C215622"]}
      label: {range: string, title: Product Organization Role Label, exact_mappings: ["ncit:C215624"]}
      description: {range: string, title: Product Organization Role Description, exact_mappings: ["ncit:C215623"]}
      code: {range: Code, required: true, inlined: true, title: Product Organization Role Code, exact_mappings: ["ncit:C215625"]}
      appliesToIds: {any_of: [{range: AdministrableProduct}, {range: MedicalDevice}], multivalued: true}
      organizationId: {range: Organization, required: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Quantity:
    title: Quantity
    exact_mappings: ["ncit:C25256"]
    is_a: QuantityRange
    attributes:
      value: {range: float, required: true, title: Quantity Value, exact_mappings: ["ncit:C25712"]}
      unit: {range: AliasCode, inlined: true, title: Quantity Unit, exact_mappings: ["ncit:C44258"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  QuantityRange:
    title: Quantity or Range
    exact_mappings: ["ncit:C217000"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
  Range:
    title: Range
    exact_mappings: ["ncit:C38013"]
    is_a: QuantityRange
    attributes:
      minValue: {range: Quantity, required: true, inlined: true, title: Minimum Value, exact_mappings: ["ncit:C25570"]}
      maxValue: {range: Quantity, required: true, inlined: true, title: Maximum Value, exact_mappings: ["ncit:C25564"]}
      isApproximate: {range: boolean, required: true, title: Value Range is Approximate Indicator, exact_mappings: ["ncit:C207525"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ReferenceIdentifier:
    title: Reference Identifier
    exact_mappings: ["ncit:C82531"]
    is_a: Identifier
    slot_usage:
      text: {title: Reference Identifier Text, exact_mappings: ["ncit:C215572"]}
    attributes:
      type: {range: Code, required: true, inlined: true, title: Reference Identifier Type, exact_mappings: ["ncit:C215571"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ResponseCode:
    title: Response Code
    exact_mappings: ["ncit:C201347"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Response Code Name, exact_mappings: ["ncit:C216998"]}
      label: {range: string, title: Response Code Label, exact_mappings: ["ncit:C216999"]}
      isEnabled: {range: boolean, required: true, title: Response Code Enabled Indicator, exact_mappings: ["ncit:C201330"]}
      code: {range: Code, required: true, inlined: true, title: Response Code Value, exact_mappings: ["ncit:C217013"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ScheduleTimeline:
    title: Schedule Timeline
    exact_mappings: ["ncit:C201348"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Schedule Timeline Name, exact_mappings: ["ncit:C201334"]}
      label: {range: string, title: Schedule Timeline Label, exact_mappings: ["ncit:C207530"]}
      description: {range: string, title: Schedule Timeline Description, exact_mappings: ["ncit:C201332"]}
      entryCondition: {range: string, required: true, title: Schedule Timeline Entry Condition, exact_mappings: ["ncit:C201333"]}
      mainTimeline: {range: boolean, required: true, title: Main Timeline Indicator, exact_mappings: ["ncit:C201331"]}
      plannedDuration: {range: Duration, inlined: true, title: Schedule Timeline Planned Duration, exact_mappings: ["ncit:C217012"]}
      instances: {range: ScheduledInstance, multivalued: true, inlined_as_list: true}
      entryId: {range: ScheduledInstance, required: true}
      exits: {range: ScheduleTimelineExit, multivalued: true, inlined_as_list: true}
      timings: {range: Timing, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ScheduleTimelineExit:
    title: Schedule Timeline Exit
    exact_mappings: ["ncit:C201349"]
    attributes:
      id: {range: string, identifier: true, required: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ScheduledActivityInstance:
    title: Scheduled Activity Instance
    exact_mappings: ["ncit:C201350"]
    is_a: ScheduledInstance
    attributes:
      activityIds: {range: Activity, multivalued: true}
      encounterId: {range: Encounter}
      timelineId: {range: ScheduleTimeline}
      timelineExitId: {range: ScheduleTimelineExit}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ScheduledDecisionInstance:
    title: Scheduled Decision Instance
    exact_mappings: ["ncit:C201351"]
    is_a: ScheduledInstance
    slot_usage:
      name: {title: Scheduled Decision Instance Name, exact_mappings: ["ncit:C207536"]}
      label: {title: Scheduled Decision Instance Label, exact_mappings: ["ncit:C207535"]}
      description: {title: Scheduled Decision Instance Description, exact_mappings: ["ncit:C207534"]}
    attributes:
      conditionAssignments: {range: ConditionAssignment, required: true, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  ScheduledInstance:
    title: Scheduled Instance
    exact_mappings: ["ncit:C201299"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Scheduled Activity Instance Name, exact_mappings: ["ncit:C207533"]}
      label: {range: string, title: Scheduled Activity Instance Label, exact_mappings: ["ncit:C207532"]}
      description: {range: string, title: Scheduled Activity Instance Description, exact_mappings: ["ncit:C207531"]}
      defaultConditionId: {range: ScheduledInstance}
      epochId: {range: StudyEpoch}
  Strength:
    title: Substance Strength
    exact_mappings: ["ncit:C215495"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Substance Strength Name, exact_mappings: ["ncit:C215590"]}
      label: {range: string, title: Substance Strength Label, exact_mappings: ["ncit:C215592"]}
      description: {range: string, title: Substance Strength Description, exact_mappings: ["ncit:C215591"]}
      numerator: {range: QuantityRange, required: true, inlined: true, title: Numerator, exact_mappings: ["ncit:C80490"]}
      denominator: {range: Quantity, inlined: true, title: Denominator, exact_mappings: ["ncit:C80489"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Study:
    title: Clinical Study
    exact_mappings: ["ncit:C15206"]
    attributes:
      id: {range: string, identifier: true, required: false}
      name: {range: string, required: true, title: Clinical Study Name, exact_mappings: ["ncit:C68631"]}
      label: {range: string, title: Clinical Study Label, exact_mappings: ["ncit:C207479"]}
      description: {range: string, title: Clinical Study Description, exact_mappings: ["ncit:C142704"]}
      versions: {range: StudyVersion, multivalued: true, inlined_as_list: true}
      documentedBy: {range: StudyDefinitionDocument, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
    tree_root: true
  StudyAmendment:
    title: Study Amendment
    exact_mappings: ["ncit:C207594"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Amendment Name, exact_mappings: ["ncit:C216995"]}
      label: {range: string, title: Study Amendment Label, exact_mappings: ["ncit:C216997"]}
      description: {range: string, title: Study Amendment Description, exact_mappings: ["ncit:C216996"]}
      number: {range: string, required: true, title: Study Amendment Number, exact_mappings: ["ncit:C207537"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Amendment Notes, exact_mappings: ["ncit:C215538"]}
      summary: {range: string, required: true, title: Study Amendment Summary, exact_mappings: ["ncit:C115627"]}
      geographicScopes: {range: GeographicScope, required: true, multivalued: true, inlined_as_list: true}
      dateValues: {range: GovernanceDate, multivalued: true, inlined_as_list: true}
      impacts: {range: StudyAmendmentImpact, multivalued: true, inlined_as_list: true}
      enrollments: {range: SubjectEnrollment, multivalued: true, inlined_as_list: true}
      secondaryReasons: {range: StudyAmendmentReason, multivalued: true, inlined_as_list: true}
      changes: {range: StudyChange, required: true, multivalued: true, inlined_as_list: true}
      previousId: {range: StudyAmendment}
      primaryReason: {range: StudyAmendmentReason, required: true, inlined: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyAmendmentImpact:
    title: Study Amendment Impact
    exact_mappings: ["ncit:C215500"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Study Amendment Impact Text, exact_mappings: ["ncit:C215611"]}
      isSubstantial: {range: boolean, required: true, title: Study Amendment Impact Substantial Indicator, exact_mappings: ["ncit:C207538"]}
      type: {range: Code, required: true, inlined: true, title: Study Amendment Impact Type, exact_mappings: ["ncit:C215612"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Amendment Impact Notes, exact_mappings: ["ncit:C215613"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyAmendmentReason:
    title: Study Amendment Reason
    exact_mappings: ["ncit:C207457"]
    attributes:
      id: {range: string, identifier: true, required: true}
      otherReason: {range: string, title: Other Reason for Study Amendment, exact_mappings: ["ncit:C207539"]}
      code: {range: Code, required: true, inlined: true, title: Study Amendment Reason Code, exact_mappings: ["ncit:C207540"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyArm:
    title: Study Arm
    exact_mappings: ["ncit:C174447"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Arm Name, exact_mappings: ["ncit:C170984"]}
      label: {range: string, title: Study Arm Label, exact_mappings: ["ncit:C172456"]}
      description: {range: string, title: Study Arm Description, exact_mappings: ["ncit:C93728"]}
      type: {range: Code, required: true, inlined: true, title: Study Arm Type, exact_mappings: ["ncit:C172457"]}
      dataOriginType: {range: Code, required: true, inlined: true, title: Study Arm Data Origin Type, exact_mappings: ["ncit:C188829"]}
      dataOriginDescription: {range: string, required: true, title: Study Arm Data Origin Description, exact_mappings: ["ncit:C188828"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Arm Notes, exact_mappings: ["ncit:C215515"]}
      populationIds: {range: PopulationDefinition, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyCell:
    title: Study Design Cell
    exact_mappings: ["ncit:C188810"]
    attributes:
      id: {range: string, identifier: true, required: true}
      armId: {range: StudyArm, required: true}
      epochId: {range: StudyEpoch, required: true}
      elementIds: {range: StudyElement, required: true, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyChange:
    title: Study Change
    exact_mappings: ["ncit:C215498"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Change Name, exact_mappings: ["ncit:C215604"]}
      label: {range: string, title: Study Change Label, exact_mappings: ["ncit:C215606"]}
      description: {range: string, title: Study Change Description, exact_mappings: ["ncit:C215605"]}
      rationale: {range: string, required: true, title: Study Change Rationale, exact_mappings: ["ncit:C215608"]}
      summary: {range: string, required: true, title: Study Change Summary, exact_mappings: ["ncit:C215607"]}
      changedSections: {range: DocumentContentReference, required: true, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyCohort:
    title: Study Cohort
    exact_mappings: ["ncit:C61512"]
    is_a: PopulationDefinition
    attributes:
      characteristics: {range: Characteristic, multivalued: true, inlined_as_list: true}
      indicationIds: {range: Indication, multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyDefinitionDocument:
    title: Study Definition Document
    exact_mappings: ["ncit:C215490"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Definition Document Name, exact_mappings: ["ncit:C215559"]}
      label: {range: string, title: Study Definition Document Label, exact_mappings: ["ncit:C215561"]}
      description: {range: string, title: Study Definition Document Description, exact_mappings: ["ncit:C215560"]}
      type: {range: Code, required: true, inlined: true, title: Study Definition Document Type, exact_mappings: ["ncit:C215564"]}
      templateName: {range: string, required: true, title: Study Definition Document Template Name, exact_mappings: ["ncit:C215562"]}
      language: {range: Code, required: true, inlined: true, title: Study Definition Document Language, exact_mappings: ["ncit:C215563"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Definition Document Notes, exact_mappings: ["ncit:C215565"]}
      childIds: {range: StudyDefinitionDocument, multivalued: true}
      versions: {range: StudyDefinitionDocumentVersion, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyDefinitionDocumentVersion:
    title: Study Definition Document Version
    exact_mappings: ["ncit:C215491"]
    attributes:
      id: {range: string, identifier: true, required: true}
      status: {range: Code, required: true, inlined: true, title: Study Definition Document Status, exact_mappings: ["ncit:C215567"]}
      version: {range: string, required: true, title: Study Definition Document Version Identifier, exact_mappings: ["ncit:C215566"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Definition Document Version Notes, exact_mappings: ["ncit:C215568"]}
      dateValues: {range: GovernanceDate, multivalued: true, inlined_as_list: true}
      contents: {range: NarrativeContent, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyDesign:
    title: Study Design
    exact_mappings: ["ncit:C15320"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Interventional Study Design Name, exact_mappings: ["ncit:C215626"]}
      label: {range: string, title: Interventional Study Design Label, exact_mappings: ["ncit:C215628"]}
      description: {range: string, title: Interventional Study Design Description, exact_mappings: ["ncit:C215627"]}
      rationale: {range: string, required: true, title: Interventional Study Design Rationale, exact_mappings: ["ncit:C215629"]}
      therapeuticAreas: {range: Code, multivalued: true, inlined_as_list: true, title: Interventional Study Design Therapeutic Areas, exact_mappings: ["ncit:C215633"]}
      studyType: {range: Code, inlined: true, title: Interventional Study Design Study Type, exact_mappings: ["ncit:C215631"]}
      characteristics: {range: Code, multivalued: true, inlined_as_list: true, title: Interventional Study Design Characteristics, exact_mappings: ["ncit:C215632"]}
      studyPhase: {range: AliasCode, inlined: true, title: Interventional Study Design Study Phase, exact_mappings: ["ncit:C215630"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Interventional Study Design Notes, exact_mappings: ["ncit:C215634"]}
      activities: {range: Activity, multivalued: true, inlined_as_list: true}
      biospecimenRetentions: {range: BiospecimenRetention, multivalued: true, inlined_as_list: true}
      eligibilityCriteria: {range: EligibilityCriterion, required: true, multivalued: true, inlined_as_list: true}
      encounters: {range: Encounter, multivalued: true, inlined_as_list: true}
      estimands: {range: Estimand, multivalued: true, inlined_as_list: true}
      indications: {range: Indication, multivalued: true, inlined_as_list: true}
      objectives: {range: Objective, multivalued: true, inlined_as_list: true}
      scheduleTimelines: {range: ScheduleTimeline, multivalued: true, inlined_as_list: true}
      arms: {range: StudyArm, required: true, multivalued: true, inlined_as_list: true}
      studyCells: {range: StudyCell, required: true, multivalued: true, inlined_as_list: true}
      documentVersionIds: {range: StudyDefinitionDocumentVersion, multivalued: true}
      elements: {range: StudyElement, multivalued: true, inlined_as_list: true}
      studyInterventionIds: {range: StudyIntervention, multivalued: true}
      epochs: {range: StudyEpoch, required: true, multivalued: true, inlined_as_list: true}
      population: {range: StudyDesignPopulation, required: true, inlined: true}
      analysisPopulations: {range: AnalysisPopulation, multivalued: true, inlined_as_list: true}
  StudyDesignPopulation:
    title: Study Design Population
    exact_mappings: ["ncit:C142728"]
    is_a: PopulationDefinition
    slot_usage:
      name: {title: Study Design Population Name, exact_mappings: ["ncit:C207553"]}
      label: {title: Study Design Population Label, exact_mappings: ["ncit:C207550"]}
      description: {title: Study Design Population Description, exact_mappings: ["ncit:C70834"]}
      plannedSex: {title: Study Design Population Planned Sex, exact_mappings: ["ncit:C207551"]}
      includesHealthySubjects: {title: Study Design Population Includes Healthy Subjects Indicator, exact_mappings: ["ncit:C207549"]}
      plannedAge: {title: Study Design Population Planned Age, exact_mappings: ["ncit:C207450"]}
      plannedCompletionNumber: {title: Study Design Population Planned Completion Number, exact_mappings: ["ncit:C207451"]}
      plannedEnrollmentNumber: {title: Study Design Population Planned Enrollment Number, exact_mappings: ["ncit:C207452"]}
      notes: {title: Study Design Population Notes, exact_mappings: ["ncit:C215512"]}
    attributes:
      cohorts: {range: StudyCohort, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyElement:
    title: Study Design Element
    exact_mappings: ["ncit:C142735"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Design Element Name, exact_mappings: ["ncit:C188833"]}
      label: {range: string, title: Study Design Element Label, exact_mappings: ["ncit:C207554"]}
      description: {range: string, title: Study Design Element Description, exact_mappings: ["ncit:C188834"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Element Notes, exact_mappings: ["ncit:C215517"]}
      transitionEndRule: {range: TransitionRule, inlined: true}
      studyInterventionIds: {range: StudyIntervention, multivalued: true}
      transitionStartRule: {range: TransitionRule, inlined: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyEpoch:
    title: Study Epoch
    exact_mappings: ["ncit:C71738"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Epoch Name, exact_mappings: ["ncit:C93825"]}
      label: {range: string, title: Study Epoch Label, exact_mappings: ["ncit:C207555"]}
      description: {range: string, title: Study Epoch Description, exact_mappings: ["ncit:C93824"]}
      type: {range: Code, required: true, inlined: true, title: Study Epoch Type, exact_mappings: ["ncit:C188830"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Epoch Notes, exact_mappings: ["ncit:C215516"]}
      previousId: {range: StudyEpoch}
      nextId: {range: StudyEpoch}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyIdentifier:
    title: Study Identifier
    exact_mappings: ["ncit:C83082"]
    is_a: Identifier
    slot_usage:
      text: {title: Study Identifier Text, exact_mappings: ["ncit:C215507"]}
    attributes:
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyIntervention:
    title: Study Intervention
    exact_mappings: ["ncit:C207649"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Intervention Name, exact_mappings: ["ncit:C207558"]}
      label: {range: string, title: Study Intervention Label, exact_mappings: ["ncit:C207556"]}
      description: {range: string, title: Study Intervention Description, exact_mappings: ["ncit:C207647"]}
      role: {range: Code, required: true, inlined: true, title: Study Intervention Role, exact_mappings: ["ncit:C207560"]}
      type: {range: Code, required: true, inlined: true, title: Study Intervention Type, exact_mappings: ["ncit:C98747"]}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Study Intervention Code, exact_mappings: ["ncit:C207648"]}
      minimumResponseDuration: {range: Quantity, inlined: true, title: Study Intervention Minimum Response Duration, exact_mappings: ["ncit:C207557"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Intervention Notes, exact_mappings: ["ncit:C215543"]}
      administrations: {range: Administration, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyRole:
    title: Study Role
    exact_mappings: ["ncit:C215497"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Role Name, exact_mappings: ["ncit:C215600"]}
      label: {range: string, title: Study Role Label, exact_mappings: ["ncit:C215602"]}
      description: {range: string, title: Study Role Description, exact_mappings: ["ncit:C215601"]}
      code: {range: Code, required: true, inlined: true, title: Study Role Code, exact_mappings: ["ncit:C215603"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Role Notes, exact_mappings: ["ncit:C216994"]}
      assignedPersons: {range: AssignedPerson, multivalued: true, inlined_as_list: true}
      masking: {range: Masking, inlined: true}
      organizationIds: {range: Organization, multivalued: true}
      appliesToIds: {any_of: [{range: StudyVersion}, {range: StudyDesign}], multivalued: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudySite:
    title: Study Site
    exact_mappings: ["ncit:C80403"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Site Name, exact_mappings: ["ncit:C207566"]}
      label: {range: string, title: Study Site Label, exact_mappings: ["ncit:C207565"]}
      description: {range: string, title: Study Site Description, exact_mappings: ["ncit:C207564"]}
      country: {range: Code, required: true, inlined: true, title: Country of Study Site, exact_mappings: ["ncit:C170990"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyTitle:
    title: Study Title
    exact_mappings: ["ncit:C49802"]
    attributes:
      id: {range: string, identifier: true, required: true}
      type: {range: Code, required: true, inlined: true, title: Study Title Type, exact_mappings: ["ncit:C207568"]}
      text: {range: string, required: true, title: Study Title Text, exact_mappings: ["ncit:C207567"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  StudyVersion:
    title: Study Version
    exact_mappings: ["ncit:C188816"]
    attributes:
      id: {range: string, identifier: true, required: true}
      versionIdentifier: {range: string, required: true, title: Study Version Identifier, exact_mappings: ["ncit:C207570"]}
      businessTherapeuticAreas: {range: Code, multivalued: true, inlined_as_list: true, title: Business Therapeutic Areas, exact_mappings: ["ncit:C201322"]}
      rationale: {range: string, required: true, title: Study Rationale, exact_mappings: ["ncit:C94122"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Study Version Notes, exact_mappings: ["ncit:C215539"]}
      abbreviations: {range: Abbreviation, multivalued: true, inlined_as_list: true}
      dateValues: {range: GovernanceDate, multivalued: true, inlined_as_list: true}
      referenceIdentifiers: {range: ReferenceIdentifier, multivalued: true, inlined_as_list: true}
      amendments: {range: StudyAmendment, multivalued: true, inlined_as_list: true}
      documentVersionIds: {range: StudyDefinitionDocumentVersion, multivalued: true}
      studyDesigns: {range: StudyDesign, multivalued: true, inlined_as_list: true}
      studyIdentifiers: {range: StudyIdentifier, required: true, multivalued: true, inlined_as_list: true}
      titles: {range: StudyTitle, required: true, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
      eligibilityCriterionItems: {range: EligibilityCriterionItem, multivalued: true, inlined_as_list: true}
      narrativeContentItems: {range: NarrativeContentItem, multivalued: true, inlined_as_list: true}
      roles: {range: StudyRole, multivalued: true, inlined_as_list: true}
      organizations: {range: Organization, multivalued: true, inlined_as_list: true}
      studyInterventions: {range: StudyIntervention, multivalued: true, inlined_as_list: true}
      administrableProducts: {range: AdministrableProduct, multivalued: true, inlined_as_list: true}
      medicalDevices: {range: MedicalDevice, multivalued: true, inlined_as_list: true}
      productOrganizationRoles: {range: ProductOrganizationRole, multivalued: true, inlined_as_list: true}
      biomedicalConcepts: {range: BiomedicalConcept, multivalued: true, inlined_as_list: true}
      bcCategories: {range: BiomedicalConceptCategory, multivalued: true, inlined_as_list: true}
      bcSurrogates: {range: BiomedicalConceptSurrogate, multivalued: true, inlined_as_list: true}
      dictionaries: {range: SyntaxTemplateDictionary, multivalued: true, inlined_as_list: true}
      conditions: {range: Condition, multivalued: true, inlined_as_list: true}
  SubjectEnrollment:
    title: Subject Enrollment
    exact_mappings: ["ncit:C37948"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Subject Enrollment Name, exact_mappings: ["ncit:C215540"]}
      label: {range: string, title: Subject Enrollment Label, exact_mappings: ["ncit:C215542"]}
      description: {range: string, title: Subject Enrollment Description, exact_mappings: ["ncit:C215541"]}
      quantity: {range: Quantity, required: true, inlined: true, title: Subject Enrollment Quantity Value, exact_mappings: ["ncit:C207573"]}
      forGeographicScope: {range: GeographicScope, inlined: true}
      forStudyCohortId: {range: StudyCohort}
      forStudySiteId: {range: StudySite}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Substance:
    title: Substance
    exact_mappings: ["ncit:C45306"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Substance Name, exact_mappings: ["ncit:C215586"]}
      label: {range: string, title: Substance Label, exact_mappings: ["ncit:C215588"]}
      description: {range: string, title: Substance Description, exact_mappings: ["ncit:C215587"]}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Substance Code, exact_mappings: ["ncit:C215589"]}
      strengths: {range: Strength, required: true, multivalued: true, inlined_as_list: true}
      referenceSubstance: {range: Substance, inlined: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  SyntaxTemplate:
    title: Syntax Template
    exact_mappings: ["ncit:C207596"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Characteristic Name, exact_mappings: ["ncit:C207477"]}
      label: {range: string, title: Characteristic Label, exact_mappings: ["ncit:C207476"]}
      description: {range: string, title: Characteristic Description, exact_mappings: ["ncit:C207475"]}
      text: {range: string, required: true, title: Characteristic Text, exact_mappings: ["ncit:C207478"]}
      notes: {range: CommentAnnotation, multivalued: true, inlined_as_list: true, title: Characteristic Notes, exact_mappings: ["ncit:C215548"]}
      dictionaryId: {range: SyntaxTemplateDictionary}
  SyntaxTemplateDictionary:
    title: Syntax Template Dictionary
    exact_mappings: ["ncit:C207597"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Syntax Template Dictionary Name, exact_mappings: ["ncit:C207581"]}
      label: {range: string, title: Syntax Template Dictionary Label, exact_mappings: ["ncit:C207580"]}
      description: {range: string, title: Syntax Template Dictionary Description, exact_mappings: ["ncit:C207579"]}
      parameterMaps: {range: ParameterMap, required: true, multivalued: true, inlined_as_list: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  Timing:
    title: Timing
    exact_mappings: ["ncit:C80484"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Timing Name, exact_mappings: ["ncit:C207584"]}
      label: {range: string, title: Timing Label, exact_mappings: ["ncit:C207583"]}
      description: {range: string, title: Timing Description, exact_mappings: ["ncit:C164648"]}
      type: {range: Code, required: true, inlined: true, title: Timing Type, exact_mappings: ["ncit:C201298"]}
      relativeToFrom: {range: Code, required: true, inlined: true, title: Timing Relative To From, exact_mappings: ["ncit:C201297"]}
      value: {range: string, required: true, title: Timing Value, exact_mappings: ["ncit:C201341"]}
      valueLabel: {range: string, required: true, title: Timing Value Label, exact_mappings: ["ncit:C207585"]}
      windowLabel: {range: string, title: Timing Window Label, exact_mappings: ["ncit:C207586"]}
      windowLower: {range: string, title: "Timing Window, Lower", exact_mappings: ["ncit:C201342"]}
      windowUpper: {range: string, title: "Timing Window, Upper", exact_mappings: ["ncit:C201343"]}
      relativeToScheduledInstanceId: {range: ScheduledInstance}
      relativeFromScheduledInstanceId: {range: ScheduledInstance, required: true}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
  TransitionRule:
    title: Transition Rule
    exact_mappings: ["ncit:C82567"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Transition Rule Name, exact_mappings: ["ncit:C207588"]}
      label: {range: string, title: Transition Rule Label, exact_mappings: ["ncit:C207587"]}
      description: {range: string, title: Transition Rule Description, exact_mappings: ["ncit:C188835"]}
      text: {range: string, required: true, title: Transition Rule Text, exact_mappings: ["ncit:C207589"]}
      extensionAttributes: {range: ExtensionAttribute, multivalued: true, inlined_as_list: true}
