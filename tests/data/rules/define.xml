<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented submission that keeps every rule, and has something for each to check. -->
<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.1" xmlns:xlink="http://www.w3.org/1999/xlink"
     ODMVersion="1.3.2" FileOID="F" FileType="Snapshot" CreationDateTime="2026-06-01T09:00:00" AsOfDateTime="2026-05-31T09:00:00" def:Context="Submission">
  <Study OID="S">
    <GlobalVariables><StudyName>Rowan</StudyName><StudyDescription>Rowan</StudyDescription><ProtocolName>Rowan</ProtocolName></GlobalVariables>
    <MetaDataVersion OID="V" Name="All" def:DefineVersion="2.1.0" def:CommentOID="COM.1">
      <def:Standards>
        <def:Standard OID="STD.SDTM" Name="SDTMIG" Type="IG" Version="3.4" Status="Final" def:CommentOID="COM.1"/>
        <def:Standard OID="STD.ADAM" Name="ADaMIG" Type="IG" Version="1.3" Status="Final"/>
        <def:Standard OID="STD.CT" Name="CDISC/NCI" Type="CT" PublishingSet="SDTM" Version="2025-03-28" Status="Final"/>
      </def:Standards>
      <def:AnnotatedCRF><def:DocumentRef leafID="LF.CRF"/></def:AnnotatedCRF>
      <def:SupplementalDoc><def:DocumentRef leafID="LF.GUIDE"/></def:SupplementalDoc>
      <def:ValueListDef OID="VL.QVAL">
        <Description><TranslatedText xml:lang="en">Qualifiers</TranslatedText></Description>
        <ItemRef ItemOID="IT.HAND" OrderNumber="1" Mandatory="No"><def:WhereClauseRef WhereClauseOID="WC.HAND"/></ItemRef>
      </def:ValueListDef>
      <def:WhereClauseDef OID="WC.HAND" def:CommentOID="COM.2">
        <RangeCheck Comparator="EQ" SoftHard="Soft" def:ItemOID="IT.QNAM"><CheckValue>HAND</CheckValue></RangeCheck>
        <RangeCheck Comparator="EQ" SoftHard="Soft" def:ItemOID="IT.SEX"><CheckValue>F</CheckValue></RangeCheck>
      </def:WhereClauseDef>
      <ItemGroupDef OID="IG.DM" Name="DM" Domain="DM" Repeating="No" IsReferenceData="No" SASDatasetName="DM" Purpose="Tabulation"
          def:Structure="One record per subject" def:ArchiveLocationID="LF.DM" def:StandardOID="STD.SDTM" def:CommentOID="COM.1">
        <Description><TranslatedText>Demographics</TranslatedText></Description>
        <ItemRef ItemOID="IT.USUBJID" OrderNumber="1" Mandatory="Yes" KeySequence="1" MethodOID="MT.1"/>
        <ItemRef ItemOID="IT.SEX" OrderNumber="2" Mandatory="Yes" KeySequence="2"/>
        <ItemRef ItemOID="IT.BRTHDTC" OrderNumber="3" Mandatory="No" def:IsNonStandard="Yes" def:HasNoData="Yes"/>
        <def:Class Name="SPECIAL PURPOSE"/>
        <def:leaf ID="LF.DM" xlink:href="../tabulations/dm.xpt"><def:title>dm.xpt</def:title></def:leaf>
      </ItemGroupDef>
      <ItemGroupDef OID="IG.SUPPDM" Name="SUPPDM" Domain="DM" Repeating="Yes" SASDatasetName="SUPPDM" Purpose="Tabulation"
          def:Structure="One record per qualifier" def:StandardOID="STD.SDTM" def:HasNoData="Yes" def:CommentOID="COM.3">
        <Description><TranslatedText>Supplemental Qualifiers for DM</TranslatedText></Description>
        <ItemRef ItemOID="IT.QNAM" Mandatory="Yes" KeySequence="1"/>
        <ItemRef ItemOID="IT.QVAL" Mandatory="Yes"/>
        <Alias Context="DomainDescription" Name="Demographics"/>
        <def:Class Name="RELATIONSHIP"/>
      </ItemGroupDef>
      <ItemGroupDef OID="IG.ADAE" Name="ADAE" Repeating="Yes" SASDatasetName="ADAE" Purpose="Analysis"
          def:Structure="One record per event" def:ArchiveLocationID="LF.ADAE" def:StandardOID="STD.ADAM" def:IsNonStandard="Yes">
        <Description><TranslatedText>Adverse events</TranslatedText></Description>
        <ItemRef ItemOID="IT.USUBJID" Mandatory="No" KeySequence="1" MethodOID="MT.1"/>
        <ItemRef ItemOID="IT.DOSE" Mandatory="No"/>
        <def:Class Name="OCCURRENCE DATA STRUCTURE"><def:SubClass Name="ADVERSE EVENT" ParentClass="OCCURRENCE DATA STRUCTURE"/></def:Class>
        <def:leaf ID="LF.ADAE" xlink:href="adae.xpt"><def:title>adae.xpt</def:title></def:leaf>
      </ItemGroupDef>
      <ItemDef OID="IT.SEX" Name="SEX" DataType="text" Length="1" SASFieldName="SEX" def:CommentOID="COM.1">
        <Description><TranslatedText>Sex</TranslatedText></Description>
        <CodeListRef CodeListOID="CL.SEX"/>
        <def:Origin Type="Collected" Source="Investigator">
          <Description><TranslatedText>As reported</TranslatedText></Description>
          <def:DocumentRef leafID="LF.CRF"><def:PDFPageRef Type="PhysicalRef" FirstPage="3" LastPage="4"/></def:DocumentRef>
        </def:Origin>
      </ItemDef>
      <ItemDef OID="IT.USUBJID" Name="USUBJID" DataType="text" Length="16" SASFieldName="USUBJID">
        <Description><TranslatedText>Subject</TranslatedText></Description><def:Origin Type="Derived" Source="Sponsor"/>
      </ItemDef>
      <ItemDef OID="IT.BRTHDTC" Name="BRTHDTC" DataType="partialDate" SASFieldName="BRTHDTC" def:CommentOID="COM.2">
        <Description><TranslatedText>Birth</TranslatedText></Description><def:Origin Type="Collected" Source="Vendor"/>
      </ItemDef>
      <ItemDef OID="IT.QNAM" Name="QNAM" DataType="text" Length="8" SASFieldName="QNAM">
        <Description><TranslatedText>Qualifier</TranslatedText></Description><def:Origin Type="Assigned" Source="Sponsor"/>
      </ItemDef>
      <ItemDef OID="IT.QVAL" Name="QVAL" DataType="text" Length="20" SASFieldName="QVAL">
        <Description><TranslatedText>Value</TranslatedText></Description><def:ValueListRef ValueListOID="VL.QVAL"/>
      </ItemDef>
      <ItemDef OID="IT.HAND" Name="HAND" DataType="text" Length="5"><def:Origin Type="Protocol"/></ItemDef>
      <ItemDef OID="IT.DOSE" Name="DOSE" DataType="float" Length="6" SignificantDigits="2" SASFieldName="DOSE">
        <Description><TranslatedText>Dose</TranslatedText></Description><def:Origin Type="Assigned" Source="Sponsor"/>
      </ItemDef>
      <CodeList OID="CL.SEX" Name="Sex" DataType="text" SASFormatName="$SEX" def:StandardOID="STD.CT" def:CommentOID="COM.1">
        <Description><TranslatedText>Sexes</TranslatedText></Description>
        <EnumeratedItem CodedValue="F" Rank="11" OrderNumber="11"><Alias Context="nci:ExtCodeID" Name="C16576"/><Description><TranslatedText>Female</TranslatedText></Description></EnumeratedItem>
        <EnumeratedItem CodedValue="M" Rank="12" OrderNumber="12"><Alias Context="nci:ExtCodeID" Name="C20197"/></EnumeratedItem>
        <Alias Context="nci:ExtCodeID" Name="C66731"/>
      </CodeList>
      <CodeList OID="CL.NY" Name="No or yes" DataType="text" def:StandardOID="STD.CT">
        <CodeListItem CodedValue="N" Rank="21" OrderNumber="21"><Decode><TranslatedText>No</TranslatedText></Decode><Alias Context="nci:ExtCodeID" Name="C49487"/><Description><TranslatedText>It is not so</TranslatedText></Description></CodeListItem>
        <CodeListItem CodedValue="Y" Rank="22" OrderNumber="22"><Decode><TranslatedText>Yes</TranslatedText></Decode><Alias Context="nci:ExtCodeID" Name="C49488"/></CodeListItem>
        <Alias Context="nci:ExtCodeID" Name="C66742"/>
      </CodeList>
      <CodeList OID="CL.UNIT" Name="Units" DataType="text" def:StandardOID="STD.CT">
        <EnumeratedItem CodedValue="stone" def:ExtendedValue="Yes"/><Alias Context="nci:ExtCodeID" Name="C66770"/>
      </CodeList>
      <CodeList OID="CL.POSITION" Name="Positions" DataType="text" def:StandardOID="STD.CT">
        <CodeListItem CodedValue="FLOATING" def:ExtendedValue="Yes"><Decode><TranslatedText>Floating</TranslatedText></Decode></CodeListItem>
        <Alias Context="nci:ExtCodeID" Name="C71148"/>
      </CodeList>
      <CodeList OID="CL.AE" Name="Events" DataType="text" def:IsNonStandard="Yes"><ExternalCodeList Dictionary="MedDRA" Version="28.0"/></CodeList>
      <MethodDef OID="MT.1" Name="Subject id" Type="Computation">
        <Description><TranslatedText>Study and number, joined</TranslatedText></Description>
        <FormalExpression Context="R">paste(study, number)</FormalExpression>
      </MethodDef>
      <def:CommentDef OID="COM.1"><Description><TranslatedText>See the guide</TranslatedText></Description></def:CommentDef>
      <def:CommentDef OID="COM.2"><Description><TranslatedText>Joined by subject</TranslatedText></Description></def:CommentDef>
      <def:CommentDef OID="COM.3"><Description><TranslatedText>Not collected</TranslatedText></Description></def:CommentDef>
      <def:leaf ID="LF.CRF" xlink:href="acrf.pdf"><def:title>Annotated CRF</def:title></def:leaf>
      <def:leaf ID="LF.GUIDE" xlink:href="guide.pdf"><def:title>Reviewer's guide</def:title></def:leaf>
    </MetaDataVersion>
  </Study>
  <AdminData><Location OID="L" Name="Site"><MetaDataVersionRef StudyOID="S" MetaDataVersionOID="V" EffectiveDate="2026-01-01"/></Location></AdminData>
</ODM>
