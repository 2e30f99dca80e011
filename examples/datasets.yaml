# The datasets of AUR-201, an invented study, in ODM2. Its protocol is protocol.json.
OID: MDV.1
name: AUR-201 datasets
description: The tabulations and the blood pressure analysis of AUR-201
fileOID: DEF.AUR-201
creationDateTime: "2026-06-01T09:00:00Z"
odmVersion: "2.0"
fileType: Snapshot
studyOID: STUDY.AUR-201
studyName: AUR-201
protocolName: AUR-201
owner: {OID: ORG.SPONSOR, name: Example Pharma, type: Sponsor}

standards:
  - {OID: STD.SDTMIG, name: SDTMIG, type: IG, version: "3.4", status: FINAL}

# A template, from which each dataset's own variable derives.
items:
  - {OID: IT.USUBJID, name: USUBJID, label: Unique Subject Identifier, dataType: text, length: 16}

itemGroups:
  - OID: IG.DM
    name: DM
    label:
      translations:
        - {language: en, value: Demographics}
        - {language: nl, value: Demografie}
    type: Table
    domain: DM
    structure: One record per subject
    standard: STD.SDTMIG
    owner: ORG.SPONSOR
    keySequence: [IT.DM.USUBJID]
    items:
      - OID: IT.DM.USUBJID
        name: USUBJID
        label: Unique Subject Identifier
        dataType: text
        length: 16
        mandatory: true
        wasDerivedFrom: IT.USUBJID
        origin: {type: Assigned, source: Sponsor}
      - OID: IT.DM.SEX
        name: SEX
        label: Sex
        aliases:
          - translations:
              - {language: en, value: Sex at birth}
              - {language: nl, value: Geslacht}
        dataType: text
        length: 1
        mandatory: true
        codeList: CL.SEX
        conceptProperty: CP.SEX
        origin: {type: Collected, source: Investigator}

  - OID: IG.VS
    name: VS
    label: Vital Signs
    type: Table
    domain: VS
    structure: One record per test per visit per subject
    standard: STD.SDTMIG
    owner: ORG.SPONSOR
    keySequence: [IT.VS.USUBJID, IT.VS.VSTESTCD, IT.VS.VISIT]
    items:
      - OID: IT.VS.USUBJID
        name: USUBJID
        label: Unique Subject Identifier
        dataType: text
        length: 16
        mandatory: true
        wasDerivedFrom: IT.USUBJID
        origin: {type: Assigned, source: Sponsor}
      - OID: IT.VS.VSTESTCD
        name: VSTESTCD
        label: Vital Signs Test Short Name
        dataType: text
        length: 8
        mandatory: true
        codeList: CL.VSTESTCD
        origin: {type: Assigned, source: Sponsor}
      - OID: IT.VS.VSORRES
        name: VSORRES
        label: Result or Finding in Original Units
        dataType: text
        length: 5
        origin: {type: Collected, source: Investigator}
      - OID: IT.VS.VSORRESU
        name: VSORRESU
        label: Original Units
        dataType: text
        length: 4
        codeList: CL.VSRESU
        origin: {type: Collected, source: Investigator}
      - OID: IT.VS.VISIT
        name: VISIT
        label: Visit Name
        dataType: text
        length: 14
        origin: {type: Protocol, source: Sponsor}
    slices:
      - OID: VL.VS.VSORRES
        name: VSORRES by test
        type: ValueList
        wasDerivedFrom: IT.VS.VSORRES
        items:
          - OID: IT.VS.VSORRES.SYSBP
            name: VSORRES
            label: Systolic Blood Pressure
            dataType: integer
            length: 3
            applicableWhen: [WC.SYSBP]
            conceptProperty: CP.SYSBP.RESULT
            origin: {type: Collected, source: Investigator}
          - OID: IT.VS.VSORRES.DIABP
            name: VSORRES
            label: Diastolic Blood Pressure
            dataType: integer
            length: 3
            applicableWhen: [WC.DIABP]
            origin: {type: Collected, source: Investigator}

  - OID: IG.ADBP
    name: ADBP
    label: Blood Pressure Analysis
    type: Table
    structure: One record per subject
    purpose: Analysis
    owner: ORG.SPONSOR
    wasDerivedFrom: IG.VS
    keySequence: [IT.ADBP.USUBJID]
    # The dataset is complete at Week 12, which is timed from Day 1.
    validityPeriod:
      OID: TIM.ADBP
      type: After
      value: P0D
      relativeTo:
        OID: NO.W12
        name: W12
        label:
          translations:
            - {language: en, value: Week 12}
            - {language: de, value: Woche 12}
        aliases: [End of treatment]
        event: Encounter_5
        owner: ORG.SPONSOR
        condition: [COND.RANDOMISED]
        timing:
          OID: TIM.W12
          type: After
          value: P12W
          isNominal: true
          relativeTo:
            OID: NO.D1
            name: D1
            label: Day 1
            aliases: [Baseline]
            event: Encounter_2
            timing: {OID: TIM.D1, type: Fixed, value: P0D, isNominal: true}
    items:
      - OID: IT.ADBP.USUBJID
        name: USUBJID
        label: Unique Subject Identifier
        dataType: text
        length: 16
        mandatory: true
        origin:
          type: Predecessor
          sourceItems: [{item: IT.DM.USUBJID}]
      - OID: IT.ADBP.RANDFL
        name: RANDFL
        label: Randomized Population Flag
        dataType: text
        length: 1
        codeList: CL.NY
        origin: {type: Assigned, source: Sponsor}
      - OID: IT.ADBP.BASE
        name: BASE
        label: Baseline Value
        dataType: float
        method: MT.BASE
        origin:
          type: Derived
          source: Sponsor
          sourceItems: [{item: IT.VS.VSORRES.SYSBP}]
      - OID: IT.ADBP.CHG
        name: CHG
        label: Change from Baseline
        dataType: float
        method: MT.CHG
        origin:
          type: Derived
          source: Sponsor
          sourceItems: [{item: IT.ADBP.BASE}, {item: IT.VS.VSORRES.SYSBP}]

conditions:
  - OID: COND.SYSBP
    rangeChecks: [{item: IT.VS.VSTESTCD, comparator: EQ, checkValues: [SYSBP]}]
  - OID: COND.DIABP
    rangeChecks: [{item: IT.VS.VSTESTCD, comparator: EQ, checkValues: [DIABP]}]
  - OID: COND.RANDOMISED
    name: The participant was randomised
    rangeChecks: [{item: IT.ADBP.RANDFL, comparator: EQ, checkValues: ["Y"]}]

whereClauses:
  - {OID: WC.SYSBP, conditions: [COND.SYSBP]}
  - {OID: WC.DIABP, conditions: [COND.DIABP]}

methods:
  - {OID: MT.BASE, name: Baseline, type: Computation, description: The systolic blood pressure on Day 1}
  - OID: MT.CHG
    name: Change from baseline
    type: Computation
    description: The systolic blood pressure at Week 12, less BASE
    expressions: [{OID: FE.CHG, context: R, expression: week12 - BASE}]

codeLists:
  - OID: CL.SEX
    name: Sex
    dataType: text
    coding: [{code: C66731, codeSystem: "nci:ExtCodeID"}]
    codeListItems:
      - {codedValue: F, decode: Female, coding: {code: C16576, codeSystem: "nci:ExtCodeID"}}
      - {codedValue: M, decode: Male, coding: {code: C20197, codeSystem: "nci:ExtCodeID"}}
  - OID: CL.VSTESTCD
    name: Vital Signs Test Code
    dataType: text
    coding: [{code: C66741, codeSystem: "nci:ExtCodeID"}]
    codeListItems:
      - {codedValue: SYSBP, decode: Systolic Blood Pressure, coding: {code: C25298, codeSystem: "nci:ExtCodeID"}}
      - {codedValue: DIABP, decode: Diastolic Blood Pressure, coding: {code: C25299, codeSystem: "nci:ExtCodeID"}}
      - {codedValue: WEIGHT, decode: Weight, coding: {code: C25208, codeSystem: "nci:ExtCodeID"}}
  - OID: CL.VSRESU
    name: Units for Vital Signs Results
    dataType: text
    coding: [{code: C66770, codeSystem: "nci:ExtCodeID"}]
    codeListItems:
      - {codedValue: mmHg, coding: {code: C49670, codeSystem: "nci:ExtCodeID"}}
      - {codedValue: kg, coding: {code: C28252, codeSystem: "nci:ExtCodeID"}}
  - OID: CL.NY
    name: No Yes Response
    dataType: text
    coding: [{code: C66742, codeSystem: "nci:ExtCodeID"}]
    codeListItems:
      - {codedValue: "N", decode: "No", coding: {code: C49487, codeSystem: "nci:ExtCodeID"}}
      - {codedValue: "Y", decode: "Yes", coding: {code: C49488, codeSystem: "nci:ExtCodeID"}}

concepts:
  - OID: RC.SYSBP
    name: Systolic Blood Pressure
    aliases: [SBP]
    coding: [{code: C25298, codeSystem: "http://www.cdisc.org"}]
    properties:
      - OID: CP.SYSBP.RESULT
        name: VSORRES
        minOccurs: 1
        maxOccurs: 1
        coding: [{code: C70856, codeSystem: "http://www.cdisc.org", decode: Observation Result}]
  - OID: RC.SEX
    name: Sex
    coding: [{code: C28421, codeSystem: "http://www.cdisc.org"}]
    properties:
      - OID: CP.SEX
        name: SEX
        minOccurs: 1
        maxOccurs: 1
        codeList: CL.SEX
        coding: [{code: C28421, codeSystem: "http://www.cdisc.org"}]

dataProducts:
  - OID: DP.EFFICACY
    name: AUR-201 efficacy data
    dataProductOwner: ORG.SPONSOR
    lifecycleStatus: Design
    outputDataflow:
      - OID: DF.BP
        name: Change in blood pressure
        version: "1"
        structure:
          OID: DSD.BP
          name: BPCUBE
          type: DataCube
          wasDerivedFrom: IG.ADBP
          dimensions: [{OID: DIM.SUBJECT, name: Subject, item: IT.ADBP.USUBJID}]
          measures: [{OID: MEAS.CHG, name: Change, item: IT.ADBP.CHG}]
          attributes: [{OID: ATT.BASE, name: Baseline, item: IT.ADBP.BASE}]
