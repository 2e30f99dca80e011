<ODM xmlns="http://www.cdisc.org/ns/odm/v2.0" FileOID="EDC.1" FileType="Snapshot" CreationDateTime="2026-06-01T09:00:00">
  <Study OID="A" StudyName="Alpha" ProtocolName="Alpha">
    <MetaDataVersion OID="V1" Name="First">
      <Protocol>
        <StudyTimings>
          <StudyTiming OID="ST" Name="Visits">
            <RelativeTimingConstraint OID="TIM.W4" Name="Four weeks on" PredecessorOID="SE.D1" SuccessorOID="SE.W4" TimepointRelativeTarget="P28D" TimepointPreWindow="P3D"/>
          </StudyTiming>
        </StudyTimings>
      </Protocol>
      <StudyEventDef OID="SE.D1" Name="Day 1" Repeating="No" Type="Scheduled"><ItemGroupRef ItemGroupOID="IG" Mandatory="Yes"/></StudyEventDef>
      <StudyEventDef OID="SE.W4" Name="Week 4" Repeating="No" Type="Scheduled"/>
      <ItemGroupDef OID="IG" Name="Form" Repeating="No" Type="Form"><ItemRef ItemOID="IT" Mandatory="Yes"/></ItemGroupDef>
      <ItemDef OID="IT" Name="WEIGHT" DataType="decimal">
        <Question><TranslatedText Type="application/xhtml+xml"><div xmlns="http://www.w3.org/1999/xhtml">Weight in <b>kg</b>?</div></TranslatedText></Question>
      </ItemDef>
    </MetaDataVersion>
  </Study>
  <Study OID="B" StudyName="Beta" ProtocolName="Beta">
    <MetaDataVersion OID="V1" Name="Own">
      <ItemGroupDef OID="IG" Name="Form" Repeating="No" Type="Form"><ItemRef ItemOID="IT" Mandatory="Yes"/></ItemGroupDef>
      <ItemDef OID="IT" Name="HEIGHT" DataType="integer"/>
    </MetaDataVersion>
    <MetaDataVersion OID="V2" Name="Borrowed">
      <Include StudyOID="A" MetaDataVersionOID="V1"/>
      <ItemDef OID="IT" Name="MASS" DataType="float"/>
    </MetaDataVersion>
  </Study>
  <ClinicalData StudyOID="A" MetaDataVersionOID="V1">
    <SubjectData SubjectKey="SECRET-1">
      <ItemGroupData ItemGroupOID="IG"><ItemData ItemOID="IT"><Value>SECRET-2</Value></ItemData></ItemGroupData>
    </SubjectData>
  </ClinicalData>
  <AdminData>
    <User OID="U.1" UserType="Monitor" OrganizationOID="ORG.1"><UserName>monitor-1</UserName></User>
    <Organization OID="ORG.1" Name="Example CRO" Type="CRO"/>
  </AdminData>
</ODM>
