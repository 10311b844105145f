<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN"
		"https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- Layout is the formatter's job: run "mvn spring-javaformat:apply". -->
<module name="Checker">
	<property name="charset" value="UTF-8"/>
	<module name="FileLength">
		<property name="max" value="500"/>
	</module>
	<module name="NewlineAtEndOfFile"/>
	<module name="JavadocPackage"/>
	<module name="SuppressionSingleFilter">
		<property name="files" value="[\\/]src[\\/]test[\\/]"/>
		<property name="checks" value="JavadocPackage|MissingJavadocType"/>
	</module>
	<module name="TreeWalker">
		<module name="AvoidStarImport"/>
		<module name="RedundantImport"/>
		<module name="UnusedImports"/>
		<module name="IllegalImport">
			<property name="illegalPkgs" value="sun,javax.annotation,org.jetbrains.annotations"/>
			<property name="illegalClasses" value="org.springframework.lang.Nullable,reactor.util.annotation.Nullable"/>
		</module>

		<module name="MissingJavadocType"/>
		<module name="InvalidJavadocPosition"/>

		<module name="PackageName"/>
		<module name="TypeName"/>
		<module name="MethodName"/>
		<module name="MemberName"/>
		<module name="ParameterName"/>
		<module name="LocalVariableName"/>
		<module name="OuterTypeFilename"/>
		<module name="OneTopLevelClass"/>

		<module name="NeedBraces"/>
		<module name="EmptyStatement"/>
		<module name="EmptyCatchBlock"/>
		<module name="OneStatementPerLine"/>
		<module name="ModifierOrder"/>
		<module name="ArrayTypeStyle"/>
		<module name="UpperEll"/>

		<module name="CovariantEquals"/>
		<module name="EqualsHashCode"/>
		<module name="StringLiteralEquality"/>
		<module name="SimplifyBooleanExpression"/>
		<module name="DefaultComesLast"/>
	</module>
</module>
