<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.postern</groupId>
    <artifactId>postern</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>auth-micrometer</artifactId>
  <name>Postern for Micrometer</name>
  <description>Decisions, latency, caches and the age of keys as meters.</description>

  <dependencies>
    <dependency>
      <groupId>dev.postern</groupId>
      <artifactId>auth-registry</artifactId>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.15.5</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>dev.postern</groupId>
      <artifactId>auth-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.postern</groupId>
      <artifactId>provider-jwt</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
