<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
		xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
	<modelVersion>4.0.0</modelVersion>

	<parent>
		<groupId>dev.stoma</groupId>
		<artifactId>stoma-parent</artifactId>
		<version>1.1.0</version>
	</parent>

	<artifactId>stoma-spring-boot-starter</artifactId>
	<name>Stoma starter</name>
	<description>Turns a Spring Boot application into an API gateway</description>

	<dependencies>
		<dependency>
			<groupId>dev.stoma</groupId>
			<artifactId>stoma-spring-boot-autoconfigure</artifactId>
		</dependency>
		<dependency>
			<groupId>org.springframework.boot</groupId>
			<artifactId>spring-boot-starter-webflux</artifactId>
		</dependency>
		<!-- On Spring Boot 4, exclude this and add resilience4j-spring-boot4. -->
		<dependency>
			<groupId>io.github.resilience4j</groupId>
			<artifactId>resilience4j-spring-boot3</artifactId>
			<version>${resilience4j.version}</version>
		</dependency>
	</dependencies>

</project>
