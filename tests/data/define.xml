<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented study, with unusual prefixes on purpose. -->
<o:ODM xmlns:o="http://www.cdisc.org/ns/odm/v1.3" xmlns:d="http://www.cdisc.org/ns/def/v2.1"
       xmlns:a="http://www.cdisc.org/ns/arm/v1.0" xmlns:x="http://www.w3.org/1999/xlink" xmlns:v="urn:vendor"
       FileOID="DEF.1" FileType="Snapshot" CreationDateTime="2026-06-01T09:00:00" d:Context="Other">
  <o:Study OID="ST.1">
    <o:GlobalVariables>
      <o:StudyName>AUR-201</o:StudyName>
      <o:StudyDescription>Aurelixin – a “first” look, at 10 € a café</o:StudyDescription>
      <o:ProtocolName>AUR-201</o:ProtocolName>
    </o:GlobalVariables>
    <o:MetaDataVersion OID="MDV.1" Name="Tabulations" d:DefineVersion="2.1.0">
      <d:Standards>
        <d:Standard OID="STD.1" Name="ADaMIG-NCA" Type="IG" Version="1.0" Status="Provisional"/>
      </d:Standards>
      <d:AnnotatedCRF><d:DocumentRef leafID="LF.CRF"/></d:AnnotatedCRF>
      <d:ValueListDef OID="VL.VSORRES">
        <o:ItemRef ItemOID="IT.SYSBP" OrderNumber="1" Mandatory="No"><d:WhereClauseRef WhereClauseOID="WC.SYSBP"/></o:ItemRef>
      </d:ValueListDef>
      <d:WhereClauseDef OID="WC.SYSBP">
        <o:RangeCheck Comparator="EQ" SoftHard="Soft" d:ItemOID="IT.VSTESTCD"><o:CheckValue>SYSBP</o:CheckValue></o:RangeCheck>
      </d:WhereClauseDef>
      <o:ItemGroupDef OID="IG.DM" Name="DM" Repeating="No" d:StandardOID="STD.1" d:CommentOID="COM.1">
        <o:Description><o:TranslatedText xml:lang="en">Demographics</o:TranslatedText></o:Description>
        <o:ItemRef ItemOID="IT.BRTHDTC" OrderNumber="20" Mandatory="No"/>
        <o:ItemRef ItemOID="IT.USUBJID" OrderNumber="10" Mandatory="Yes" KeySequence="1" MethodOID="MT.USUBJID"/>
        <d:Class Name="SPECIAL PURPOSE"/>
      </o:ItemGroupDef>
      <o:ItemGroupDef OID="IG.VS" Name="VS" Repeating="Yes" v:Owner="Biometrics">
        <o:ItemRef ItemOID="IT.USUBJID" OrderNumber="1" Mandatory="Yes" KeySequence="2"/>
        <o:ItemRef ItemOID="IT.VSTESTCD" OrderNumber="2" Mandatory="Yes" KeySequence="1" Role="Topic"/>
        <o:ItemRef ItemOID="IT.VSORRES" OrderNumber="3" Mandatory="No"/>
        <v:Review ItemOID="IT.VSORRES">Checked <v:By>twice</v:By> in May</v:Review>
      </o:ItemGroupDef>
      <o:ItemDef OID="IT.USUBJID" Name="USUBJID" DataType="text" Length="16"/>
      <o:ItemDef OID="IT.BRTHDTC" Name="BRTHDTC" DataType="partialDate">
        <d:Origin Type="Collected" Source="Investigator">
          <d:DocumentRef leafID="LF.CRF"><d:PDFPageRef Type="PhysicalRef" FirstPage="3" LastPage="5"/></d:DocumentRef>
        </d:Origin>
      </o:ItemDef>
      <o:ItemDef OID="IT.VSTESTCD" Name="VSTESTCD" DataType="text"><o:CodeListRef CodeListOID="CL.TEST"/></o:ItemDef>
      <o:ItemDef OID="IT.VSORRES" Name="VSORRES" DataType="text"><d:ValueListRef ValueListOID="VL.VSORRES"/></o:ItemDef>
      <o:ItemDef OID="IT.SYSBP" Name="SYSBP" DataType="integer"/>
      <o:CodeList OID="CL.TEST" Name="Tests" DataType="text">
        <o:CodeListItem CodedValue="SYSBP" OrderNumber="1">
          <o:Decode><o:TranslatedText xml:lang="de">Systolisch</o:TranslatedText><o:TranslatedText xml:lang="en">Systolic</o:TranslatedText></o:Decode>
          <o:Alias Context="nci:ExtCodeID" Name="C25298"/>
        </o:CodeListItem>
      </o:CodeList>
      <o:CodeList OID="CL.AE" Name="Events" DataType="text"><o:ExternalCodeList Dictionary="MedDRA" Version="28.0"/></o:CodeList>
      <o:MethodDef OID="MT.USUBJID" Name="Subject id" Type="Computation">
        <o:Description><o:TranslatedText>Study and subject number, joined</o:TranslatedText></o:Description>
        <o:FormalExpression Context="R"><![CDATA[paste(a, "<&>", b)]]></o:FormalExpression>
      </o:MethodDef>
      <d:CommentDef OID="COM.1"><o:Description><o:TranslatedText>One row for each subject</o:TranslatedText></o:Description></d:CommentDef>
      <d:leaf ID="LF.CRF" x:href="acrf.pdf"><d:title>Annotated CRF</d:title></d:leaf>
      <a:AnalysisResultDisplays>
        <a:ResultDisplay OID="RD.1" Name="Table 1">
          <a:AnalysisResult OID="AR.1" AnalysisReason="SPECIFIED IN SAP" AnalysisPurpose="PRIMARY OUTCOME MEASURE">
            <a:AnalysisDatasets><a:AnalysisDataset ItemGroupOID="IG.VS"><d:WhereClauseRef WhereClauseOID="WC.SYSBP"/></a:AnalysisDataset></a:AnalysisDatasets>
            <a:ProgrammingCode Context="R"><a:Code>mean(x)</a:Code></a:ProgrammingCode>
          </a:AnalysisResult>
        </a:ResultDisplay>
      </a:AnalysisResultDisplays>
    </o:MetaDataVersion>
  </o:Study>
</o:ODM>
