<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- No parent: a host that imports this must not inherit Postern's choice of Jackson or JUnit. -->
  <groupId>dev.postern</groupId>
  <artifactId>auth-bom</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <packaging>pom</packaging>
  <name>Postern BOM</name>
  <description>One version for all of Postern's artifacts.</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-api</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-crypto</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-registry</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>provider-jwt</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>provider-passthrough</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>provider-mtls</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>provider-quorum</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-testkit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>provider-apikey</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-jdbc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.postern</groupId>
        <artifactId>auth-vault</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
