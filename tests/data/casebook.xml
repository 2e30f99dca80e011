<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented casebook, whose order numbers differ from the order in the file. -->
<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" ODMVersion="1.3.2" FileOID="F" FileType="Snapshot" CreationDateTime="2026-06-01T09:00:00">
  <Study OID="S">
    <GlobalVariables><StudyName>AUR-201</StudyName><StudyDescription>Casebook</StudyDescription><ProtocolName>AUR-201</ProtocolName></GlobalVariables>
    <BasicDefinitions>
      <MeasurementUnit OID="KG" Name="Kilogram"><Symbol><TranslatedText xml:lang="ru">кг</TranslatedText><TranslatedText xml:lang="en">kg</TranslatedText></Symbol></MeasurementUnit>
      <MeasurementUnit OID="LB" Name="Pound"><Symbol><TranslatedText>lb</TranslatedText></Symbol></MeasurementUnit>
    </BasicDefinitions>
    <MetaDataVersion OID="V.1" Name="Casebook">
      <Protocol><StudyEventRef StudyEventOID="W4" OrderNumber="10" Mandatory="Yes"/><StudyEventRef StudyEventOID="Encounter_1" OrderNumber="9" Mandatory="Yes"/></Protocol>
      <StudyEventDef OID="X" Name="Unplanned" Repeating="Yes" Type="Unscheduled"/>
      <StudyEventDef OID="W4" Name="Week 4" Repeating="No" Type="Scheduled"><FormRef FormOID="VS" Mandatory="No" CollectionExceptionConditionOID="PHONE"/></StudyEventDef>
      <StudyEventDef OID="Encounter_1" Name="Screening" Repeating="No" Type="Scheduled">
        <FormRef FormOID="VS" OrderNumber="2" Mandatory="Yes"/><FormRef FormOID="MH" OrderNumber="1" Mandatory="Yes"/>
      </StudyEventDef>
      <FormDef OID="VS" Name="Vitals" Repeating="No">
        <ItemGroupRef ItemGroupOID="HABITS" OrderNumber="2" Mandatory="No" CollectionExceptionConditionOID="PHONE"/>
        <ItemGroupRef ItemGroupOID="READINGS" OrderNumber="1" Mandatory="Yes"/>
      </FormDef>
      <FormDef OID="MH" Name="History" Repeating="No"><ItemGroupRef ItemGroupOID="HABITS" Mandatory="Yes"/></FormDef>
      <FormDef OID="DD" Name="Death" Repeating="No"/>
      <ItemGroupDef OID="READINGS" Name="Readings" Repeating="No"><ItemRef ItemOID="TAKEN" OrderNumber="2" Mandatory="No"/><ItemRef ItemOID="WEIGHT" OrderNumber="1" Mandatory="Yes"/></ItemGroupDef>
      <ItemGroupDef OID="HABITS" Name="Habits" Repeating="No"><ItemRef ItemOID="SMOKES" Mandatory="No" CollectionExceptionConditionOID="CHILD"/></ItemGroupDef>
      <ItemDef OID="WEIGHT" Name="WEIGHT" DataType="float">
        <Question><TranslatedText xml:lang="de">Gewicht?</TranslatedText><TranslatedText xml:lang="en">Weight?</TranslatedText></Question>
        <MeasurementUnitRef MeasurementUnitOID="KG"/><MeasurementUnitRef MeasurementUnitOID="LB"/>
      </ItemDef>
      <ItemDef OID="TAKEN" Name="TAKEN" DataType="partialTime"><Question><TranslatedText>When?</TranslatedText></Question></ItemDef>
      <ItemDef OID="SMOKES" Name="SMOKES" DataType="text"><Question><TranslatedText>Does the subject smoke?</TranslatedText></Question><CodeListRef CodeListOID="NY"/></ItemDef>
      <CodeList OID="NY" Name="No or yes" DataType="text">
        <CodeListItem CodedValue="N"><Decode><TranslatedText>Never</TranslatedText></Decode></CodeListItem>
        <CodeListItem CodedValue="Y"><Decode><TranslatedText>At times</TranslatedText></Decode></CodeListItem>
      </CodeList>
      <ConditionDef OID="PHONE" Name="Phone"><Description><TranslatedText>The visit was by phone</TranslatedText></Description></ConditionDef>
      <ConditionDef OID="CHILD" Name="Child"><Description><TranslatedText>Child</TranslatedText></Description><FormalExpression Context="R">age &lt; 18</FormalExpression></ConditionDef>
    </MetaDataVersion>
  </Study>
  <AdminData>
    <User OID="U"><FullName>PRIVATE name</FullName><Address><City>PRIVATE town</City></Address><Email>PRIVATE@example.org</Email><LocationRef LocationOID="L"/></User>
    <Location OID="L" Name="Site"><MetaDataVersionRef StudyOID="S" MetaDataVersionOID="V.1" EffectiveDate="2026-01-01"/></Location>
  </AdminData>
</ODM>
