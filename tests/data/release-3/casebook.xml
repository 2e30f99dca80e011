<?xml version="1.0" encoding="UTF-8"?>
<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:v="urn:vendor" ODMVersion="1.3.2" FileOID="F.1" FileType="Snapshot" CreationDateTime="2026-06-01T09:00:00">
  <Study OID="KIT-7">
    <GlobalVariables>
      <StudyName>KIT-7</StudyName>
      <StudyDescription>An invented casebook</StudyDescription>
      <ProtocolName>KIT-7</ProtocolName>
    </GlobalVariables>
    <MetaDataVersion OID="V1" Name="First">
      <FormDef OID="F.VS" Name="Vital signs" Repeating="Sometimes">
        <ItemGroupRef ItemGroupOID="IG.VS" Mandatory="Yes"/>
      </FormDef>
      <ItemGroupDef OID="IG.VS" Name="VS">
        <ItemRef ItemOID="IT.WEIGHT" Mandatory="Yes"/>
        <ItemRef ItemOID="IT.HEIGHT" Mandatory="No"/>
      </ItemGroupDef>
      <ItemDef OID="IT.WEIGHT" Name="WEIGHT" DataType="float" Length="5" v:Widget="slider"/>
    </MetaDataVersion>
  </Study>
  <AdminData>
    <User OID="monitor@example.org" UserType="Sponsor" v:Mobile="555-0101-PRIVATE">
      <LoginName>PRIVATE-login</LoginName>
      <FullName>Site Monitor</FullName>
      <Address><StreetName>1 PRIVATE Street</StreetName></Address>
      <Email>PRIVATE@example.org</Email>
    </User>
  </AdminData>
</ODM>
