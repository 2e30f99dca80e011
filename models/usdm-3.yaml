# Written by `cargo xtask`; do not edit.
# Facts from CDISC's Unified Study Definitions Model; codes and terms from the NCI Thesaurus.
id: "urn:trialgraph:model:usdm-3"
name: usdm-3
title: USDM 3
prefixes:
  linkml: "https://w3id.org/linkml/"
  usdm: "https://cdisc.org/usdm/"
  ncit: "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#"
default_prefix: usdm
default_range: string
imports: ["linkml:types"]
classes:
  Activity:
    title: Study Activity
    exact_mappings: ["ncit:C71473"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Clinical Study Activity Name, exact_mappings: ["ncit:C188842"]}
      description: {range: string, title: Clinical Study Activity Description, exact_mappings: ["ncit:C70960"]}
      label: {range: string, title: Activity Label}
      definedProcedures: {range: Procedure, multivalued: true, inlined_as_list: true}
      biomedicalConceptIds: {range: BiomedicalConcept, multivalued: true}
      nextId: {range: Activity}
      timelineId: {range: ScheduleTimeline}
      previousId: {range: Activity}
      bcSurrogateIds: {range: BiomedicalConceptSurrogate, multivalued: true}
      bcCategoryIds: {range: BiomedicalConceptCategory, multivalued: true}
  Address:
    title: Address
    exact_mappings: ["ncit:C25407"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, title: Address Full Text, exact_mappings: ["ncit:C201311"]}
      line: {range: string, title: Address Line, exact_mappings: ["ncit:C25690"]}
      district: {range: string, title: District, exact_mappings: ["ncit:C176229"]}
      city: {range: string, title: City, exact_mappings: ["ncit:C25160"]}
      postalCode: {range: string, title: Postal Code, exact_mappings: ["ncit:C25621"]}
      state: {range: string, title: State, exact_mappings: ["ncit:C87194"]}
      country: {range: Code, inlined: true, title: Country, exact_mappings: ["ncit:C25464"]}
  AdministrationDuration:
    title: Administration Duration
    exact_mappings: ["ncit:C69282"]
    attributes:
      id: {range: string, identifier: true, required: true}
      description: {range: string, required: true, title: Administration Duration Description}
      durationWillVary: {range: boolean, required: true, title: Administration Duration Will Vary Indicator}
      reasonDurationWillVary: {range: string, required: true, title: Administration Duration Reason Duration Will Vary}
      quantity: {range: Quantity, inlined: true, title: Administration Duration Quantity Value}
  AgentAdministration:
    title: Agent Administration
    exact_mappings: ["ncit:C70962"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Agent Administration Name}
      description: {range: string, title: Agent Administration Description}
      label: {range: string, title: Agent Administration Label}
      duration: {range: AdministrationDuration, required: true, inlined: true}
      route: {range: AliasCode, required: true, inlined: true, title: Route of Administration, exact_mappings: ["ncit:C38114"]}
      dose: {range: Quantity, required: true, inlined: true, title: Agent Administration Dose}
      frequency: {range: AliasCode, required: true, inlined: true, title: Dosing Frequency, exact_mappings: ["ncit:C89081"]}
  AliasCode:
    title: Alias Code
    exact_mappings: ["ncit:C201344"]
    attributes:
      id: {range: string, identifier: true, required: true}
      standardCode: {range: Code, required: true, inlined: true}
      standardCodeAliases: {range: Code, multivalued: true, inlined_as_list: true}
  AnalysisPopulation:
    title: Target Study Population for Analysis
    exact_mappings: ["ncit:C188854"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Analysis Population Text}
      name: {range: string, required: true, title: Analysis Population Name}
      description: {range: string, title: Target Study Population for Analysis Description, exact_mappings: ["ncit:C188854"]}
      label: {range: string, title: Analysis Population Label}
  BiomedicalConcept:
    title: Biomedical Concept
    exact_mappings: ["ncit:C201345"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Name, exact_mappings: ["ncit:C201312"]}
      label: {range: string, title: Biomedical Concept Label}
      synonyms: {range: string, multivalued: true, title: Biomedical Concept Synonym, exact_mappings: ["ncit:C201314"]}
      reference: {range: string, required: true, title: Biomedical Concept Reference, exact_mappings: ["ncit:C201313"]}
      code: {range: AliasCode, required: true, inlined: true, title: Biomedical Concept Concept Code}
      properties: {range: BiomedicalConceptProperty, multivalued: true, inlined_as_list: true}
  BiomedicalConceptCategory:
    title: Biomedical Concept Category
    exact_mappings: ["ncit:C201346"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Category Name, exact_mappings: ["ncit:C201317"]}
      description: {range: string, title: Biomedical Concept Category Description, exact_mappings: ["ncit:C201316"]}
      label: {range: string, title: Biomedical Concept Category Label}
      code: {range: AliasCode, inlined: true, title: Biomedical Concept Category Code, exact_mappings: ["ncit:C201315"]}
      memberIds: {range: BiomedicalConcept, multivalued: true}
      childIds: {range: BiomedicalConceptCategory, multivalued: true}
  BiomedicalConceptProperty:
    title: Biomedical Concept Property
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Property Name}
      label: {range: string, title: Biomedical Concept Property Label}
      isRequired: {range: boolean, required: true, title: Biomedical Concept Property Required Indicator}
      isEnabled: {range: boolean, required: true, title: Biomedical Concept Property Enabled Indicator}
      datatype: {range: string, required: true, title: Biomedical Concept Property Response Data Type, exact_mappings: ["ncit:C201319"]}
      code: {range: AliasCode, required: true, inlined: true, title: Biomedical Concept Property Concept Code, exact_mappings: ["ncit:C201318"]}
      responseCodes: {range: ResponseCode, multivalued: true, inlined_as_list: true}
  BiomedicalConceptSurrogate:
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Biomedical Concept Surrogate Name}
      description: {range: string, title: Biomedical Concept Surrogate Description, exact_mappings: ["ncit:C201320"]}
      label: {range: string, title: Biomedical Concept Surrogate Label}
      reference: {range: string, title: Biomedical Concept Surrogate Reference, exact_mappings: ["ncit:C201321"]}
  Characteristic:
    title: Characteristic
    exact_mappings: ["ncit:C25447"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Characteristic Name}
      description: {title: Characteristic Description}
      label: {title: Characteristic Label}
      text: {title: Characteristic Text}
  Code:
    title: Code
    exact_mappings: ["ncit:C25162"]
    attributes:
      id: {range: string, identifier: true, required: true}
      code: {range: string, required: true, title: Code Value, exact_mappings: ["ncit:C188858"]}
      codeSystem: {range: string, required: true, title: Code System Name, exact_mappings: ["ncit:C188859"]}
      codeSystemVersion: {range: string, required: true, title: Code System Version, exact_mappings: ["ncit:C188868"]}
      decode: {range: string, required: true, title: Decode, exact_mappings: ["ncit:C188861"]}
  Condition:
    title: Condition
    exact_mappings: ["ncit:C25457"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Condition Name}
      description: {title: Condition Description}
      label: {title: Condition Label}
      text: {title: Condition Text}
    attributes:
      contextIds: {any_of: [{range: Activity}, {range: ScheduledActivityInstance}], multivalued: true}
      appliesToIds: {any_of: [{range: Activity}, {range: BiomedicalConcept}, {range: BiomedicalConceptCategory}, {range: BiomedicalConceptSurrogate}, {range: Procedure}], multivalued: true}
  ConditionAssignment:
    title: Condition Assignment
    exact_mappings: ["ncit:C201335"]
    attributes:
      id: {range: string, identifier: true, required: true}
      condition: {range: string, required: true, title: Logical Condition, exact_mappings: ["ncit:C47953"]}
      conditionTargetId: {range: ScheduledInstance, required: true}
  EligibilityCriterion:
    title: Study Eligibility Criteria
    exact_mappings: ["ncit:C16112"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Study Eligibility Criteria Name}
      description: {title: Study Eligibility Criteria Description}
      label: {title: Study Eligibility Criteria Label}
      text: {title: Eligibility Criteria Text}
    attributes:
      identifier: {range: string, required: true, title: Study Eligibility Criterion Identifier}
      category: {range: Code, required: true, inlined: true, title: Study Eligibility Criteria Category, exact_mappings: ["ncit:C83016"]}
      contextId: {any_of: [{range: StudyDesign}, {range: StudyVersion}]}
      nextId: {range: EligibilityCriterion}
      previousId: {range: EligibilityCriterion}
  Encounter:
    title: Clinical Encounter
    exact_mappings: ["ncit:C142427"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Clinical Encounter Name, exact_mappings: ["ncit:C171010"]}
      description: {range: string, title: Clinical Encounter Description, exact_mappings: ["ncit:C188836"]}
      label: {range: string, title: Encounter Label}
      environmentalSetting: {range: Code, multivalued: true, inlined_as_list: true, title: Environmental Setting, exact_mappings: ["ncit:C188840"]}
      contactModes: {range: Code, multivalued: true, inlined_as_list: true, title: Contact Mode, exact_mappings: ["ncit:C188841"]}
      type: {range: Code, required: true, inlined: true, title: Clinical Encounter Type, exact_mappings: ["ncit:C188839"]}
      transitionEndRule: {range: TransitionRule, inlined: true}
      nextId: {range: Encounter}
      transitionStartRule: {range: TransitionRule, inlined: true}
      scheduledAtId: {range: Timing}
      previousId: {range: Encounter}
  Endpoint:
    title: Study Endpoint
    exact_mappings: ["ncit:C25212"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Endpoint Name}
      description: {title: Study Endpoint Description, exact_mappings: ["ncit:C188824"]}
      label: {title: Endpoint Label}
      text: {title: Study Endpoint Text}
    attributes:
      purpose: {range: string, required: true, title: Study Endpoint Purpose Description, exact_mappings: ["ncit:C188825"]}
      level: {range: Code, required: true, inlined: true, title: Study Endpoint Level, exact_mappings: ["ncit:C188826"]}
  Estimand:
    title: Estimand
    exact_mappings: ["ncit:C188813"]
    attributes:
      id: {range: string, identifier: true, required: true}
      summaryMeasure: {range: string, required: true, title: Population-Level Summary, exact_mappings: ["ncit:C188853"]}
      analysisPopulation: {range: AnalysisPopulation, required: true, inlined: true}
      variableOfInterestId: {range: Endpoint, required: true}
      intercurrentEvents: {range: IntercurrentEvent, required: true, multivalued: true, inlined_as_list: true}
      interventionId: {range: StudyIntervention, required: true}
  GeographicScope:
    title: Geographic Scope
    attributes:
      id: {range: string, identifier: true, required: true}
      code: {range: AliasCode, inlined: true, title: Geographic Scope Code}
      type: {range: Code, required: true, inlined: true, title: Geographic Scope Type}
  GovernanceDate:
    title: Study Governance Date
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Governance Date Name}
      description: {range: string, title: Study Governance Date Description}
      label: {range: string, title: Study Governance Date Label}
      dateValue: {range: date, required: true, title: Study Governance Date Value}
      type: {range: Code, required: true, inlined: true, title: Protocol Approval Date Type}
      geographicScopes: {range: GeographicScope, required: true, multivalued: true, inlined_as_list: true}
  Indication:
    title: Disease/Condition Indication
    exact_mappings: ["ncit:C41184"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Disease/Condition Indication Name}
      description: {range: string, title: Disease/Condition Indication Description, exact_mappings: ["ncit:C112038"]}
      label: {range: string, title: Disease/Condition Indication Label}
      isRareDisease: {range: boolean, required: true, title: Disease/Condition Indication Is Rare Disease Indicator}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Disease/Condition Inidcation Code, exact_mappings: ["ncit:C188822"]}
  IntercurrentEvent:
    title: Intercurrent Event
    exact_mappings: ["ncit:C188815"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Intercurrent Event Name, exact_mappings: ["ncit:C188855"]}
      description: {range: string, title: Intercurrent Event Description, exact_mappings: ["ncit:C188856"]}
      label: {range: string, title: Intercurrent Event Label}
      strategy: {range: string, required: true, title: Intercurrent Event Strategy, exact_mappings: ["ncit:C188857"]}
  Masking:
    title: Masking
    exact_mappings: ["ncit:C191278"]
    attributes:
      id: {range: string, identifier: true, required: true}
      description: {range: string, title: Masking Description}
      role: {range: Code, required: true, inlined: true, title: Masking Role}
  NarrativeContent:
    title: Narrative Content
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Narrative Content Name}
      text: {range: string, title: Narrative Content Text}
      sectionNumber: {range: string, required: true, title: Section Number}
      sectionTitle: {range: string, required: true, title: Section Title}
      previousId: {range: NarrativeContent}
      nextId: {range: NarrativeContent}
      childIds: {range: NarrativeContent, multivalued: true}
  Objective:
    title: Study Objective
    exact_mappings: ["ncit:C142450"]
    is_a: SyntaxTemplate
    slot_usage:
      name: {title: Study Objective Name}
      description: {title: Study Objective Description, exact_mappings: ["ncit:C94090"]}
      label: {title: Study Objective Label}
      text: {title: Study Objective Text}
    attributes:
      level: {range: Code, required: true, inlined: true, title: Study Objective Level, exact_mappings: ["ncit:C188823"]}
      endpoints: {range: Endpoint, multivalued: true, inlined_as_list: true}
  Organization:
    title: Organization
    exact_mappings: ["ncit:C19711"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Organization Name, exact_mappings: ["ncit:C93874"]}
      label: {range: string, title: Organization Label}
      identifier: {range: string, required: true, title: Organization Identifier, exact_mappings: ["ncit:C93401"]}
      identifierScheme: {range: string, required: true, title: Identifier Provider Organization Name, exact_mappings: ["ncit:C188819"]}
      legalAddress: {range: Address, inlined: true}
      organizationType: {range: Code, required: true, inlined: true, title: Organization Type, exact_mappings: ["ncit:C188820"]}
  ParameterMap:
    title: Parameter Map
    attributes:
      id: {range: string, identifier: true, required: true}
      tag: {range: string, required: true, title: Programming Tag}
      reference: {range: string, required: true, title: Programming Tag Reference}
  PopulationDefinition:
    title: Population Definition
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Population Definition Name}
      description: {range: string, title: Population Definition Description}
      label: {range: string, title: Population Definition Label}
      includesHealthySubjects: {range: boolean, required: true, title: Population Definition Includes Healthy Subjects Indicator}
      plannedSex: {range: Code, multivalued: true, inlined_as_list: true, title: Population Definition Planned Sex}
      criteria: {range: EligibilityCriterion, required: true, multivalued: true, inlined_as_list: true}
      plannedAge: {range: Range, inlined: true, title: Population Definition Planned Age}
      plannedEnrollmentNumber: {range: Range, inlined: true, title: Population Definition Planned Enrollment Number}
      plannedCompletionNumber: {range: Range, inlined: true, title: Population Definition Planned Completion Number}
  Procedure:
    title: Procedure
    exact_mappings: ["ncit:C98769"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Procedure Name, exact_mappings: ["ncit:C201325"]}
      description: {range: string, title: Procedure Description, exact_mappings: ["ncit:C201324"]}
      label: {range: string, title: Procedure Label}
      procedureType: {range: string, required: true, title: Procedure Type, exact_mappings: ["ncit:C188848"]}
      code: {range: Code, required: true, inlined: true, title: Procedure Code, exact_mappings: ["ncit:C154626"]}
      studyInterventionId: {range: StudyIntervention}
  Quantity:
    title: Quantity
    exact_mappings: ["ncit:C25256"]
    attributes:
      id: {range: string, identifier: true, required: true}
      value: {range: float, required: true, title: Quantity Value, exact_mappings: ["ncit:C25712"]}
      unit: {range: AliasCode, inlined: true, title: Quantity Unit, exact_mappings: ["ncit:C44258"]}
  Range:
    title: Range
    exact_mappings: ["ncit:C38013"]
    attributes:
      id: {range: string, identifier: true, required: true}
      minValue: {range: float, required: true, title: Minimum Value, exact_mappings: ["ncit:C25570"]}
      maxValue: {range: float, required: true, title: Maximum Value, exact_mappings: ["ncit:C25564"]}
      isApproximate: {range: boolean, required: true, title: Value Range is Approximate Indicator}
      unit: {range: Code, inlined: true, title: Unit of Measure, exact_mappings: ["ncit:C25709"]}
  ResearchOrganization:
    title: Research Organization
    exact_mappings: ["ncit:C93448"]
    is_a: Organization
    slot_usage:
      name: {title: Research Organization Name}
      label: {title: Research Organization Label}
      identifier: {title: Research Organization Identifier}
      identifierScheme: {title: Identifier Provider Research Organization Name}
    attributes:
      manages: {range: StudySite, required: true, multivalued: true, inlined_as_list: true}
  ResponseCode:
    title: Response Code
    exact_mappings: ["ncit:C201347"]
    attributes:
      id: {range: string, identifier: true, required: true}
      isEnabled: {range: boolean, required: true, title: Response Code Enabled Indicator, exact_mappings: ["ncit:C201330"]}
      code: {range: Code, required: true, inlined: true, title: Code, exact_mappings: ["ncit:C25162"]}
  ScheduleTimeline:
    title: Schedule Timeline
    exact_mappings: ["ncit:C201348"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Schedule Timeline Name, exact_mappings: ["ncit:C201334"]}
      description: {range: string, title: Schedule Timeline Description, exact_mappings: ["ncit:C201332"]}
      label: {range: string, title: Schedule Timeline Label}
      entryCondition: {range: string, required: true, title: Schedule Timeline Entry Condition, exact_mappings: ["ncit:C201333"]}
      mainTimeline: {range: boolean, required: true, title: Main Timeline Indicator, exact_mappings: ["ncit:C201331"]}
      instances: {range: ScheduledInstance, multivalued: true, inlined_as_list: true}
      entryId: {range: ScheduledInstance, required: true}
      exits: {range: ScheduleTimelineExit, multivalued: true, inlined_as_list: true}
      timings: {range: Timing, multivalued: true, inlined_as_list: true}
  ScheduleTimelineExit:
    title: Schedule Timeline Exit
    exact_mappings: ["ncit:C201349"]
    attributes:
      id: {range: string, identifier: true, required: true}
  ScheduledActivityInstance:
    title: Scheduled Activity Instance
    exact_mappings: ["ncit:C201350"]
    is_a: ScheduledInstance
    slot_usage:
      name: {title: Scheduled Activity Instance Name}
      description: {title: Scheduled Activity Instance Description}
      label: {title: Scheduled Activity Instance Label}
    attributes:
      activityIds: {range: Activity, multivalued: true}
      encounterId: {range: Encounter}
  ScheduledDecisionInstance:
    title: Scheduled Decision Instance
    exact_mappings: ["ncit:C201351"]
    is_a: ScheduledInstance
    slot_usage:
      name: {title: Scheduled Decision Instance Name}
      description: {title: Scheduled Decision Instance Description}
      label: {title: Scheduled Decision Instance Label}
    attributes:
      conditionAssignments: {range: ConditionAssignment, required: true, multivalued: true, inlined_as_list: true}
  ScheduledInstance:
    title: Scheduled Instance
    exact_mappings: ["ncit:C201299"]
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Scheduled Instance Name}
      description: {range: string, title: Scheduled Instance Description}
      label: {range: string, title: Scheduled Instance Label}
      defaultConditionId: {range: ScheduledInstance}
      epochId: {range: StudyEpoch}
      timelineId: {range: ScheduleTimeline}
      timelineExitId: {range: ScheduleTimelineExit}
  Study:
    title: Clinical Study
    exact_mappings: ["ncit:C15206"]
    attributes:
      id: {range: string, identifier: true, required: false}
      name: {range: string, required: true, title: Study Name, exact_mappings: ["ncit:C68631"]}
      description: {range: string, title: Study Description, exact_mappings: ["ncit:C142704"]}
      label: {range: string, title: Study Label}
      versions: {range: StudyVersion, multivalued: true, inlined_as_list: true}
      documentedBy: {range: StudyProtocolDocument, inlined: true}
    tree_root: true
  StudyAmendment:
    title: Study Amendment
    attributes:
      id: {range: string, identifier: true, required: true}
      number: {range: string, required: true, title: Study Amendment Number}
      summary: {range: string, required: true, title: Study Amendment Summary}
      substantialImpact: {range: boolean, required: true, title: Study Amendment Substantial Impact Indicator}
      enrollments: {range: SubjectEnrollment, required: true, multivalued: true, inlined_as_list: true}
      secondaryReasons: {range: StudyAmendmentReason, multivalued: true, inlined_as_list: true}
      previousId: {range: StudyAmendment}
      primaryReason: {range: StudyAmendmentReason, required: true, inlined: true}
  StudyAmendmentReason:
    title: Study Amendment Reason
    attributes:
      id: {range: string, identifier: true, required: true}
      otherReason: {range: string, title: Other Reason for Study Amendment}
      code: {range: Code, required: true, inlined: true, title: Study Amendment Reason Code}
  StudyArm:
    title: Study Arm
    exact_mappings: ["ncit:C174447"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Arm Name, exact_mappings: ["ncit:C170984"]}
      description: {range: string, title: Study Arm Description, exact_mappings: ["ncit:C93728"]}
      label: {range: string, title: Study Arm Label}
      dataOriginDescription: {range: string, required: true, title: Study Arm Data Origin Description, exact_mappings: ["ncit:C188828"]}
      dataOriginType: {range: Code, required: true, inlined: true, title: Study Arm Data Origin Type, exact_mappings: ["ncit:C188829"]}
      type: {range: Code, required: true, inlined: true, title: Study Arm Type, exact_mappings: ["ncit:C188827"]}
      populationIds: {range: PopulationDefinition, multivalued: true}
  StudyCell:
    title: Study Design Cell
    exact_mappings: ["ncit:C188810"]
    attributes:
      id: {range: string, identifier: true, required: true}
      armId: {range: StudyArm, required: true}
      epochId: {range: StudyEpoch, required: true}
      elementIds: {range: StudyElement, multivalued: true}
  StudyCohort:
    title: Study Cohort
    exact_mappings: ["ncit:C61512"]
    is_a: PopulationDefinition
    slot_usage:
      name: {title: Study Cohort Name}
      description: {title: Study Cohort Description}
      label: {title: Study Cohort Label}
      includesHealthySubjects: {title: Study Cohort Includes Healthy Subjects Indicator}
      plannedSex: {title: Study Cohort Planned Sex}
      plannedAge: {title: Study Cohort Planned Age}
      plannedEnrollmentNumber: {title: Study Cohort Planned Enrollment Number}
      plannedCompletionNumber: {title: Study Cohort Planned Completion Number}
    attributes:
      characteristics: {range: Characteristic, multivalued: true, inlined_as_list: true}
  StudyDesign:
    title: Study Design
    exact_mappings: ["ncit:C15320"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Design Name, exact_mappings: ["ncit:C201338"]}
      description: {range: string, title: Study Design Description, exact_mappings: ["ncit:C147139"]}
      label: {range: string, title: Study Design Label}
      rationale: {range: string, required: true, title: Study Design Rationale, exact_mappings: ["ncit:C142705"]}
      activities: {range: Activity, multivalued: true, inlined_as_list: true}
      trialIntentTypes: {range: Code, multivalued: true, inlined_as_list: true, title: Trial Intent Type, exact_mappings: ["ncit:C49652"]}
      blindingSchema: {range: AliasCode, inlined: true, title: Trial Blinding Schema, exact_mappings: ["ncit:C49658"]}
      therapeuticAreas: {range: Code, multivalued: true, inlined_as_list: true, title: Therapeutic Areas, exact_mappings: ["ncit:C101302"]}
      characteristics: {range: Code, multivalued: true, inlined_as_list: true, title: Study Design Characteristic}
      trialTypes: {range: Code, multivalued: true, inlined_as_list: true, title: Trial Type, exact_mappings: ["ncit:C49660"]}
      interventionModel: {range: Code, required: true, inlined: true, title: Intervention Model Type, exact_mappings: ["ncit:C98746"]}
      encounters: {range: Encounter, multivalued: true, inlined_as_list: true}
      estimands: {range: Estimand, multivalued: true, inlined_as_list: true}
      indications: {range: Indication, multivalued: true, inlined_as_list: true}
      maskingRoles: {range: Masking, multivalued: true, inlined_as_list: true}
      objectives: {range: Objective, multivalued: true, inlined_as_list: true}
      organizations: {range: ResearchOrganization, multivalued: true, inlined_as_list: true}
      scheduleTimelines: {range: ScheduleTimeline, multivalued: true, inlined_as_list: true}
      arms: {range: StudyArm, required: true, multivalued: true, inlined_as_list: true}
      studyCells: {range: StudyCell, required: true, multivalued: true, inlined_as_list: true}
      elements: {range: StudyElement, multivalued: true, inlined_as_list: true}
      documentVersionId: {range: StudyProtocolDocumentVersion}
      studyInterventions: {range: StudyIntervention, multivalued: true, inlined_as_list: true}
      epochs: {range: StudyEpoch, required: true, multivalued: true, inlined_as_list: true}
      population: {range: StudyDesignPopulation, inlined: true}
      biomedicalConcepts: {range: BiomedicalConcept, multivalued: true, inlined_as_list: true}
      bcCategories: {range: BiomedicalConceptCategory, multivalued: true, inlined_as_list: true}
      bcSurrogates: {range: BiomedicalConceptSurrogate, multivalued: true, inlined_as_list: true}
      dictionaries: {range: SyntaxTemplateDictionary, multivalued: true, inlined_as_list: true}
      conditions: {range: Condition, multivalued: true, inlined_as_list: true}
  StudyDesignPopulation:
    title: Target Study Population
    exact_mappings: ["ncit:C142728"]
    is_a: PopulationDefinition
    slot_usage:
      name: {title: Target Study Population Name}
      description: {title: Target Study Population Description, exact_mappings: ["ncit:C70834"]}
      label: {title: Study Design Population Label}
      includesHealthySubjects: {title: Study Design Population Includes Healthy Subjects Indicator}
      plannedSex: {title: Study Design Population Planned Sex}
      plannedAge: {title: Study Design Population Planned Age}
      plannedEnrollmentNumber: {title: Study Design Population Planned Enrollment Number}
      plannedCompletionNumber: {title: Study Design Population Planned Completion Number}
    attributes:
      cohorts: {range: StudyCohort, multivalued: true, inlined_as_list: true}
  StudyElement:
    title: Study Design Element
    exact_mappings: ["ncit:C142735"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Design Element Name, exact_mappings: ["ncit:C188833"]}
      description: {range: string, title: Study Design Element Description, exact_mappings: ["ncit:C188834"]}
      label: {range: string, title: Study Element Label}
      transitionEndRule: {range: TransitionRule, inlined: true}
      studyInterventionIds: {range: StudyIntervention, multivalued: true}
      transitionStartRule: {range: TransitionRule, inlined: true}
  StudyEpoch:
    title: Study Epoch
    exact_mappings: ["ncit:C71738"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Epoch Name, exact_mappings: ["ncit:C93825"]}
      description: {range: string, title: Study Epoch Description, exact_mappings: ["ncit:C93824"]}
      label: {range: string, title: Study Epoch Label}
      type: {range: Code, required: true, inlined: true, title: Study Epoch Type, exact_mappings: ["ncit:C188830"]}
      previousId: {range: StudyEpoch}
      nextId: {range: StudyEpoch}
  StudyIdentifier:
    title: Study Identifier
    exact_mappings: ["ncit:C83082"]
    attributes:
      id: {range: string, identifier: true, required: true}
      studyIdentifier: {range: string, required: true, title: Study Identifier, exact_mappings: ["ncit:C83082"]}
      studyIdentifierScope: {range: Organization, required: true, inlined: true}
  StudyIntervention:
    title: Study Intervention
    attributes:
      id: {range: string, identifier: true, required: true}
      description: {range: string, title: Study Intervention Description}
      name: {range: string, required: true, title: Study Intervention Name}
      label: {range: string, title: Study Intervention Label}
      administrations: {range: AgentAdministration, multivalued: true, inlined_as_list: true}
      type: {range: Code, required: true, inlined: true, title: Study Intervention Type, exact_mappings: ["ncit:C98747"]}
      role: {range: Code, required: true, inlined: true, title: Study Intervention Role}
      productDesignation: {range: Code, required: true, inlined: true, title: Study Intervention Product Designation}
      pharmacologicClass: {range: Code, inlined: true, title: Pharmacologic Class, exact_mappings: ["ncit:C98768"]}
      codes: {range: Code, multivalued: true, inlined_as_list: true, title: Study Intervention Code}
      minimumResponseDuration: {range: Quantity, inlined: true, title: Study Intervention Minimum Response Duration}
  StudyProtocolDocument:
    title: Study Protocol Document
    exact_mappings: ["ncit:C93381"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Protocol Document Name}
      description: {range: string, title: Study Protocol Document Description}
      label: {range: string, title: Study Protocol Document Label}
      versions: {range: StudyProtocolDocumentVersion, multivalued: true, inlined_as_list: true}
  StudyProtocolDocumentVersion:
    title: Study Protocol Version
    exact_mappings: ["ncit:C93490"]
    attributes:
      id: {range: string, identifier: true, required: true}
      protocolVersion: {range: string, required: true, title: Study Protocol Version, exact_mappings: ["ncit:C93490"]}
      protocolStatus: {range: Code, required: true, inlined: true, title: Protocol Status, exact_mappings: ["ncit:C188818"]}
      dateValues: {range: GovernanceDate, multivalued: true, inlined_as_list: true}
      contents: {range: NarrativeContent, multivalued: true, inlined_as_list: true}
      childIds: {range: StudyProtocolDocumentVersion, multivalued: true}
  StudySite:
    title: Study Site
    exact_mappings: ["ncit:C80403"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Study Site Name}
      description: {range: string, title: Study Site Description}
      label: {range: string, title: Study Site Label}
      currentEnrollment: {range: SubjectEnrollment, inlined: true}
  StudyTitle:
    title: Study Title
    exact_mappings: ["ncit:C49802"]
    attributes:
      id: {range: string, identifier: true, required: true}
      text: {range: string, required: true, title: Study Title Text}
      type: {range: Code, required: true, inlined: true, title: Study Title Type}
  StudyVersion:
    title: Study Version
    exact_mappings: ["ncit:C188816"]
    attributes:
      id: {range: string, identifier: true, required: true}
      versionIdentifier: {range: string, required: true, title: Study Version Identifier}
      rationale: {range: string, required: true, title: Study Rationale, exact_mappings: ["ncit:C94122"]}
      studyPhase: {range: AliasCode, inlined: true, title: Trial Phase, exact_mappings: ["ncit:C48281"]}
      businessTherapeuticAreas: {range: Code, multivalued: true, inlined_as_list: true, title: Business Therapeutic Areas}
      studyType: {range: Code, inlined: true, title: Study Type Classification, exact_mappings: ["ncit:C142175"]}
      dateValues: {range: GovernanceDate, multivalued: true, inlined_as_list: true}
      amendments: {range: StudyAmendment, multivalued: true, inlined_as_list: true}
      studyDesigns: {range: StudyDesign, multivalued: true, inlined_as_list: true}
      studyIdentifiers: {range: StudyIdentifier, multivalued: true, inlined_as_list: true}
      documentVersionId: {range: StudyProtocolDocumentVersion}
      titles: {range: StudyTitle, required: true, multivalued: true, inlined_as_list: true}
  SubjectEnrollment:
    title: Subject Enrollment
    exact_mappings: ["ncit:C37948"]
    is_a: GeographicScope
    slot_usage:
      code: {title: Subject Enrollment Code}
      type: {title: Subject Enrollment Type}
    attributes:
      quantity: {range: Quantity, required: true, inlined: true, title: Subject Enrollment Quantity Value}
  SyntaxTemplate:
    title: Syntax Template
    abstract: true
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Syntax Template Name}
      description: {range: string, title: Syntax Template Description}
      label: {range: string, title: Syntax Template Label}
      text: {range: string, required: true, title: Syntax Template Text}
      dictionaryId: {range: SyntaxTemplateDictionary}
  SyntaxTemplateDictionary:
    title: Syntax Template Dictionary
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Syntax Template Dictionary Name}
      description: {range: string, title: Syntax Template Dictionary Description}
      label: {range: string, title: Syntax Template Dictionary Label}
      parameterMaps: {range: ParameterMap, required: true, multivalued: true, inlined_as_list: true}
  Timing:
    title: Timing
    exact_mappings: ["ncit:C80484"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Timing Name}
      description: {range: string, title: Timing Description, exact_mappings: ["ncit:C164648"]}
      label: {range: string, title: Timing Label}
      value: {range: string, required: true, title: Timing Value, exact_mappings: ["ncit:C201341"]}
      valueLabel: {range: string, required: true, title: Timing Value Label}
      windowLabel: {range: string, title: Timing Window Label}
      windowLower: {range: string, title: "Timing Window, Lower", exact_mappings: ["ncit:C201342"]}
      windowUpper: {range: string, title: "Timing Window, Upper", exact_mappings: ["ncit:C201343"]}
      relativeToFrom: {range: Code, required: true, inlined: true, title: Timing Relative To From, exact_mappings: ["ncit:C201297"]}
      type: {range: Code, required: true, inlined: true, title: Timing Type, exact_mappings: ["ncit:C201298"]}
      relativeToScheduledInstanceId: {range: ScheduledInstance}
      relativeFromScheduledInstanceId: {range: ScheduledInstance}
  TransitionRule:
    title: Transition Rule
    exact_mappings: ["ncit:C82567"]
    attributes:
      id: {range: string, identifier: true, required: true}
      name: {range: string, required: true, title: Transition Rule Name}
      description: {range: string, title: Transition Rule Description, exact_mappings: ["ncit:C188835"]}
      label: {range: string, title: Transition Rule Label}
      text: {range: string, required: true, title: Transition Rule Text}
