<#macro ruleCells it>
  <@cell "Rule"><code>${it.id}</code><small>${it.description!}</small></@cell>
  <@cell "Effect"><@badge it.effect/><#if !it.enabled><@badge "disabled"/></#if></@cell>
  <@cell "When"><@rule it/></@cell>
</#macro>
<@page "Rules" "Any rule that denies wins. What no rule allows is denied.">
  <@card "Stored rules">
    <@table listing.items, ["Rule", "Effect", "When", ""] "No stored rules yet."; it>
      <@ruleCells it/>
      <@cell "">
        <#if may("UpdateRule")>
          <@button "UpdateRule" {"id": it.id, "enabled": !it.enabled}>${it.enabled?then("Disable", "Enable")}</@button>
          <@button "DeleteRule" {"id": it.id} "Remove this rule?" true>Remove</@button>
        </#if>
      </@cell>
    </@table>
    <@more listing/>
  </@card>
  <#if may("CreateRule")>
    <@card "New rule" "A rule matches when all its conditions hold. A condition that is left empty holds for everyone and everything.">
      <@form do="CreateRule" class="fields three">
        <@field label="Id" name="id" required=true/>
        <label><span>Effect</span><select name="effect"><option>deny</option><option>allow</option></select></label>
        <@field "Description" "description"/>
        <@lines "Callers" "principals"/>
        <@lines "Roles" "roles"/>
        <@lines label="Actions" name="actions" hint="such as pgcreds:*"/>
        <@lines label="Account types" name="account_types" hint="human or system"/>
        <@lines "Services" "service_names"/>
        <@lines "Required tags" "required_tags"/>
        <@field "Resource type" "resource_type"/>
        <@field "From (UTC)" "not_before" "datetime-local"/>
        <@field "Until (UTC)" "expires_at" "datetime-local"/>
        <label class="check"><input type="checkbox" name="owner_matches_subject" value="true">Only what the caller owns</label>
        <@submit>Store rule</@submit>
      </@form>
    </@card>
  </#if>
  <#if listing.built_in?has_content>
    <@card "Built-in rules" "These cannot be changed here.">
      <@table listing.built_in, ["Rule", "Effect", "When"] ""; it><@ruleCells it/></@table>
    </@card>
  </#if>
</@page>
